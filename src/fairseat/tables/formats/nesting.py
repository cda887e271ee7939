"""Columns from nested Python values: JSON's records, and lists that were written into cells."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import Any, TypeAlias

import pyarrow as pa

from fairseat.errors import InputError, quoted
from fairseat.tables.grid import BATCH_ROWS, SAMPLE_ROWS, Column, Place
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import Distance, distance


class Step(Enum):
    """Steps that lead to many values. Others are a key, or a place in a tuple."""

    EACH = ""
    KEYS = "key"
    VALUES = "value"


Route: TypeAlias = tuple[Step | str | int, ...]

DEEPEST = 6


def routes_in(values: Iterable[Any]) -> list[Route]:
    """The way to each column that these values hold."""
    found = dict.fromkeys(route for value in values for route in _routes(value, ()))
    # A null, or an empty list, stands for what other rows have there.
    inner = {route[:length] for route in found for length in range(len(route))}
    return [route for route in found if route not in inner]


def _routes(value: Any, route: Route) -> Iterator[Route]:
    listed = Step.EACH in route
    if len(route) > DEEPEST or not isinstance(value, dict | list):
        yield route
    elif isinstance(value, list) and listed:
        yield from ((*route, at) for at, one in enumerate(value[:4]) if _is_plain(one))
    elif isinstance(value, list):
        for one in value[:3] or [None]:
            yield from _routes(one, (*route, Step.EACH))
    elif route and not listed and _maps_ids_to_numbers(value):
        yield from [(*route, Step.KEYS), (*route, Step.VALUES)]
    else:
        for key, one in value.items():
            yield from _routes(one, (*route, key))


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _maps_ids_to_numbers(value: dict) -> bool:
    roles = ("user", "service", "score")
    fields = any(distance(key, role) <= Distance.SURE for key in value for role in roles)
    return not fields and all(one is None or cell_kinds.number(str(one)) for one in value.values())


def column_at(route: Route, values: Sequence[Any], name: str = "") -> Column:
    steps = [
        step.value if isinstance(step, Step) else str(step + 1) if isinstance(step, int) else step
        for step in route
    ]
    listed = any(isinstance(step, Step) for step in route)
    sample: list[str] = []
    for value in values:
        try:
            found = _follow(value, route)
        except TypeError:
            continue
        sample += [one.strip() for one in (found or [] if listed else [found or ""])]
        if len(sample) >= SAMPLE_ROWS:
            break
    return Column(".".join(filter(None, [name, *steps])), sample, listed, len(route) > 1)


def _follow(value: Any, route: Route) -> Any:
    """Text, a list of texts, or None. A value of another shape raises TypeError."""
    for at, step in enumerate(route):
        if value is None:
            return None
        kind: Any = list if step is Step.EACH or isinstance(step, int) else dict
        if not isinstance(value, kind):
            raise TypeError
        if isinstance(step, Step):
            many = value.values() if step is Step.VALUES else value
            return [_follow(one, route[at + 1 :]) or "" for one in many]
        value = value.get(step) if isinstance(step, str) else (value[step : step + 1] or [None])[0]
    if not _is_plain(value):
        raise TypeError
    return None if value is None else str(value)


def gather(
    values: Iterable[Any], routes: dict[int, Route], columns: list[Column], place: Place
) -> dict[int, pa.ChunkedArray]:
    """Follow the routes through all rows, in batches so that few Python values live at once."""
    kinds = {at: pa.list_(pa.string()) if columns[at].listed else pa.string() for at in routes}
    chunks: dict[int, list[pa.Array]] = {at: [] for at in routes}
    batch: dict[int, list[Any]] = {at: [] for at in routes}

    def flush() -> None:
        for at, cells in batch.items():
            chunks[at].append(pa.array(cells, kinds[at]))
            cells.clear()

    for row, value in enumerate(values):
        for at, route in routes.items():
            try:
                batch[at].append(_follow(value, route))
            except TypeError:
                raise InputError(
                    f"{place(row)}: {quoted(columns[at].name)} holds a nested value of another "
                    "shape than in the first rows"
                ) from None
        if row % (BATCH_ROWS // 10) == 0:
            flush()
    flush()
    return {at: pa.chunked_array(chunks[at], kinds[at]) for at in routes}
