"""Matching callers' ids with the ledger's, which are text."""

import numpy as np
import pandas as pd
import pyarrow as pa

from fairseat.ids.numbering import number
from fairseat.ids.text import Ids, as_arrow

BATCH = 20_000


def positions(known: pd.Index, ids: pd.Index) -> np.ndarray:
    """Where each of `ids` is among the distinct ids `known`, or -1. Both hold text."""
    numbers = number([as_arrow(known), as_arrow(ids)], pa.large_string())[0][len(known) :]
    return np.where(numbers < len(known), numbers, -1)


def numbers_of(ids: pd.Index, numbers: np.ndarray | None = None) -> dict[str, int]:
    """Built a batch at a time, so that threads which serve requests get their turn."""
    found: dict[str, int] = {}
    numbers = np.arange(len(ids)) if numbers is None else numbers
    for at in range(0, len(ids), BATCH):
        found.update(
            zip(ids[at : at + BATCH].tolist(), numbers[at : at + BATCH].tolist(), strict=True)
        )
    return found


def enrol(known: pd.Index, ids: pd.Index) -> tuple[pd.Index, np.ndarray]:
    """`known` with the new ids at its end, and the number of each of `ids` in it."""
    if known.empty or known.equals(ids):
        return ids, np.arange(len(ids), dtype=np.int32)
    numbers = positions(known, ids)
    new = numbers < 0
    numbers[new] = len(known) + np.arange(new.sum())
    return known.append(ids[new]) if new.any() else known, numbers


def restore(text: pd.Index, ids: Ids) -> pd.Index:
    """The caller's own form of each id. One that only the ledger knows stays text."""
    if isinstance(ids.own.dtype, pd.StringDtype):
        return text
    at = positions(ids.text, text)
    if (at >= 0).all():
        return ids.own[at]
    if (
        pd.api.types.is_integer_dtype(ids.own.dtype)
        and text.str.fullmatch(r"0|-?[1-9]\d{0,17}").all()
    ):
        return text.astype(np.int64)
    own = text.to_numpy(object, copy=True)
    own[at >= 0] = ids.own.to_numpy(object)[at[at >= 0]]
    return pd.Index(own, tupleize_cols=False)


def remember(earlier: Ids, ids: Ids) -> Ids:
    """`ids`, and those of `earlier` that it lacks."""
    gone = positions(ids.text, earlier.text) < 0
    return Ids(ids.own.append(earlier.own[gone]), ids.text.append(earlier.text[gone]))
