"""Reads a user's own table of ratings into the form that the filter takes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from fairseat.errors import InputError, quoted
from fairseat.tables.layout import RATINGS
from fairseat.tables.read import read_table


def load(
    path: Path, encoding: str | None = None, decimal: str | None = None, **options: Any
) -> pd.DataFrame:
    """The options are those of `tables.options.Options`."""
    table, place = read_table(path, RATINGS, encoding=encoding, decimal=decimal, **options)
    if "time" in table:
        # Times only choose among repeated ratings, so no other row's needs to be readable.
        repeated = table.duplicated(["user", "service"], keep=False)
        table["time"] = _moments(table["time"][repeated].dropna().str.strip(), place)
    return table


def _moments(text: pd.Series, place: Callable[[int], str]) -> pd.Series:
    text = text[text != ""]
    numbers = pd.to_numeric(text, errors="coerce")
    if numbers.notna().all():
        return numbers
    moments = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    if moments.isna().any():
        row = moments.isna().idxmax()
        raise InputError(
            f"{place(row)}: this user rated this service more than once, and the time "
            f"{quoted(text[row])} does not tell for certain which is the latest. Write times as "
            "2024-02-01 or as numbers, or drop the column to let the last row count"
        )
    return moments
