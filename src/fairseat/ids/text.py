"""Ids that are Python objects. The ledger knows an id by its text, so 7 and "7" are one id."""

from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from fairseat.errors import InputError, quoted
from fairseat.ids.numbering import number, renumber


class Ids(NamedTuple):
    own: pd.Index  # as the caller gave them, in the order first seen
    text: pd.Index


def number_ids(values: pd.Series | pd.Index, what: str) -> tuple[np.ndarray, Ids]:
    """Each value's number, or -1 if it is missing, and the distinct ids."""
    if isinstance(values.dtype, pd.StringDtype) and values.dtype.storage == "pyarrow":
        numbers, names = number([as_arrow(values)], pa.large_string())
        own = pd.Index(pd.array(names, dtype=values.dtype))
        return numbers, Ids(own, as_text(own))
    try:
        numbers, own = pd.factorize(values)
        if isinstance(own, pd.CategoricalIndex):
            own = own.astype(own.categories.dtype)
        text = as_text(own)
    except (TypeError, UnicodeError) as error:
        raise InputError(f"a {what} id cannot be used: {error}") from None
    if own.dtype == object and text.has_duplicates:  # The form that came first stands for all.
        own = own[~text.duplicated()]
        merged, text = text.factorize()
        numbers = renumber(numbers, merged)
    return numbers.astype(np.int32), Ids(own, text)


def as_text(ids: pd.Index) -> pd.Index:
    if isinstance(ids.dtype, pd.StringDtype) or pd.api.types.is_integer_dtype(ids.dtype):
        return ids.astype(str)
    return pd.Index([spelt(one) for one in ids], dtype=str)


def spelt(one: object) -> str:
    """7.0 is 7, as pandas stores whole numbers as floats once a column has had a gap."""
    whole = isinstance(one, Real) and not isinstance(one, bool) and one % 1 == 0
    return str(int(one) if whole else one)  # type: ignore[call-overload]


def as_arrow(text: pd.Index | pd.Series) -> pa.Array:
    ids = pa.array(text, pa.large_string())
    return ids.combine_chunks() if isinstance(ids, pa.ChunkedArray) else ids


def as_bytes(ids: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """The length of each id in UTF-8, and their bytes one after another."""
    text = as_arrow(ids)
    _, offsets, data = text.buffers()
    ends = np.frombuffer(offsets, np.int64)[text.offset :][: len(text) + 1]
    return np.diff(ends), np.frombuffer(data, np.uint8)[ends[0] : ends[-1]]


def text_of(one: object, what: str) -> str:
    """The text by which the ledger knows an id. The usual kinds are spared the cost of pandas."""
    if type(one) is str and one.isascii():
        return one
    if isinstance(one, Integral) and not isinstance(one, bool):
        return str(one)
    try:
        if isinstance(one, str):
            return one.encode().decode()
        codes, ids = number_ids(pd.Series([one]), what)
    except UnicodeError:
        raise InputError(f"the {what} id {quoted(one)} is not valid Unicode") from None
    if codes[0] < 0:
        raise InputError(f"the {what} is missing")
    return ids.text[0]
