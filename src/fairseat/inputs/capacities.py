"""A caller's capacities, checked and matched to services."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from fairseat.core.problem import seat_counts
from fairseat.errors import InputError, name_some, quoted
from fairseat.ids.lookalikes import spelling_hint
from fairseat.ids.matching import positions
from fairseat.ids.text import number_ids
from fairseat.tables.containers.unpacking import name_of
from fairseat.tables.frames import frame_rows, has_just, is_table
from fairseat.tables.layout import CAPACITIES
from fairseat.tables.read import read_table
from fairseat.tables.values.parsing import UNLIMITED_WORDS


class ArrowTable(Protocol):
    """A table of Polars, Arrow or another library that can hand its columns to Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


TableLike: TypeAlias = pd.DataFrame | ArrowTable | str | os.PathLike[str]
CapacitiesLike: TypeAlias = TableLike | pd.Series | Mapping[Any, float] | float


@dataclass(frozen=True)
class Capacities:
    seats: np.ndarray
    services: pd.Index | None  # None where one number serves for all
    source: str

    def of(self, services: pd.Index) -> np.ndarray:
        if self.services is None:
            return np.full(len(services), self.seats[0])
        at = positions(self.services, services)
        if len(unknown := services[at < 0]):
            raise InputError(
                f"{self.source}: no capacity for service {name_some(unknown)}"
                f"{spelling_hint(unknown, self.services)}. "
                "Give 0 for a service that is closed, or inf for one without a limit"
            )
        return self.seats[at]


def read_capacities(path: Path, services: pd.Index, **options: Any) -> Capacities:
    """`services` are those with scores. The options are those of `tables.options.Options`."""
    frame, place = read_table(path, CAPACITIES, known=services, **options)
    return _checked(frame, name_of(path), place)


def check_capacities(given: CapacitiesLike, services: pd.Index) -> Capacities:
    """Capacities in any form that `Recommender` takes."""
    source = "capacities"
    if isinstance(given, str | os.PathLike):
        return read_capacities(Path(given), services, caller="python")
    if isinstance(given, Real) and not isinstance(given, bool):
        seats = seat_counts(np.array([given], float), lambda _: "the capacity")
        return Capacities(seats, None, source)
    if isinstance(given, Mapping | pd.Series):
        given = pd.DataFrame(list(given.items()), columns=["service", "capacity"])
    if not is_table(given):
        raise InputError(
            f"capacities must be a DataFrame, a path, a mapping or one number, "
            f"not {type(given).__name__}"
        )
    table: Any = given
    if not has_just(table, CAPACITIES):
        rows, own = frame_rows(table, CAPACITIES)
        ids = own["service"].own[rows.ids["service"].numbers]
        table = pd.DataFrame({"service": ids, "capacity": rows.values})
    return _checked(table, source, lambda _: source)


def _checked(table: pd.DataFrame, source: str, place: Callable[[int], str]) -> Capacities:
    codes, services = number_ids(table["service"], "service")
    if (codes < 0).any():
        raise InputError(f"{place(int(codes.argmin()))}: a service's id is missing")
    if len(services.text) < len(codes):
        row = int(np.argmax(codes != np.arange(len(codes))))
        raise InputError(f"{place(row)}: service {quoted(services.text[codes[row]])} is repeated")

    def describe(row: int) -> str:
        return f"{place(row)}: the capacity of service {quoted(services.text[row])}"

    seats = pd.to_numeric(table["capacity"], errors="coerce").to_numpy(float, copy=True)
    for row in np.flatnonzero(np.isnan(seats)).tolist():
        if isinstance(word := table["capacity"].iloc[row], str):
            if word.strip().lower() not in UNLIMITED_WORDS:
                raise InputError(f"{describe(row)} is {quoted(word)}, not a number or 'unlimited'")
            seats[row] = np.inf
    return Capacities(seat_counts(seats, describe), services.text, source)
