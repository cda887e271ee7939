"""JSON: one record on each line, or one document in any of the ways that pandas writes it."""

import json
import re
from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice
from typing import Any

import msgspec

from fairseat.errors import InputError, escaped
from fairseat.tables.formats.lines import Lines
from fairseat.tables.formats.nesting import column_at, gather, routes_in
from fairseat.tables.grid import SAMPLE_ROWS, Cells, Grid
from fairseat.tables.inference.column_names import Distance, distance
from fairseat.tables.layout import Wanted

OPENING = re.compile(rb'\s*(\[\s*)?\{\s*"')
ARRAY = re.compile(rb'\s*\[\s*(\[|\]\s*\Z|("[^"\n]*"|-?[\d.]+)\s*[,\]])')
# Numbers stay as they were written, since they may be ids.
DECODER = msgspec.json.Decoder(float_hook=str)


def is_json(data: bytes) -> bool:
    return bool(OPENING.match(data) or (ARRAY.match(data) and data[-99:].rstrip()[-1:] == b"]"))


def json_grid(data: bytes, where: str, wanted: Wanted) -> Grid:
    records: Callable[[], Iterator[tuple[int, Any]]]
    if _has_lines(data):
        unit, records = "line", lambda: _lines(data, where)
    else:
        listed = _records_of(_decode(data.decode(), where), wanted)
        unit, records = "record", lambda: enumerate(listed, 1)
    head = [record for _, record in islice(_as_objects(records()), SAMPLE_ROWS)]
    routes = routes_in(head)
    columns = [column_at(route, head) for route in routes]

    def load(positions: Sequence[int], _ids: Collection[int]) -> Cells:
        numbers = array("q")

        def numbered() -> Iterator[Any]:
            for number, record in _as_objects(records()):
                numbers.append(number)
                yield record

        def place(row: int) -> str:
            return f"{where}, {unit} {numbers[row]}"

        return Cells(
            gather(numbered(), {at: routes[at] for at in positions}, columns, place), place
        )

    return Grid(where, columns, load)


def _has_lines(data: bytes) -> bool:
    """Whether the first line is a whole value, and more follow."""
    return bool(re.match(rb"\s*([\[{][^\r\n]*[\]}])[ \t]*[\r\n]\s*[\[{]", data))


def _lines(data: bytes, where: str) -> Iterator[tuple[int, Any]]:
    lines = Lines(data)
    for count, text in enumerate(lines.read(), 1):
        if text.strip():
            line = count + lines.skipped
            yield line, _decode(text, where, line)


def _decode(text: str, where: str, line: int | None = None) -> Any:
    try:
        return DECODER.decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        cause = escaped(error)
    try:  # Python writes NaN and -Infinity, which are not strictly JSON.
        value = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
        json.dumps(value, ensure_ascii=False).encode()  # It also lets half a character through.
        return value
    except (ValueError, RecursionError) as error:
        line = line or getattr(error, "lineno", 1)
    raise InputError(
        f"{where}, line {line}: {cause}. JSON must be one whole document, or one on each line"
    )


def _as_objects(records: Iterator[tuple[int, Any]]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Arrays and bare values get the names 0, 1, 2 ..., which say nothing of their roles."""
    for number, record in records:
        if not isinstance(record, dict):
            values = record if isinstance(record, list) else [record]
            record = {str(at): value for at, value in enumerate(values)}
        if record:
            yield number, record


def _records_of(document: Any, wanted: Wanted) -> list[Any]:
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]
    values = list(document.values())
    if isinstance(document.get("columns"), list) and _all(document.get("data"), list):
        labels = document.get("index")
        rows = [
            dict(zip(map(str, document["columns"]), row, strict=False)) for row in document["data"]
        ]
        if not isinstance(labels, list):
            return rows
        return [{"index": label} | row for label, row in zip(labels, rows, strict=False)]
    tables = [value for value in values if value and _all(value, dict)]
    alone = not any(_is_role(key, wanted) for key in document if document[key] not in tables)
    if len(tables) == 1 and alone and any(_is_role(key, wanted, True) for key in tables[0][0]):
        return tables[0]  # a wrapper such as {"data": [...]}
    if any(_is_role(key, wanted) for key in document):
        if _all(values, list) and len(set(map(len, values))) == 1:
            return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
        if _all(values, dict) and all(value.keys() == values[0].keys() for value in values):
            return [{key: document[key][row] for key in document} for row in values[0]]
        return [document]
    if _all(values, dict) and any(_is_role(key, wanted, True) for key in values[0]):
        return values
    if _all(values, dict) and any(map(_is_nested, values[0].values())):
        return [{"id": key} | value for key, value in document.items()]
    value = "recommendations" if any(map(_is_nested, values)) else wanted.value
    return [{wanted.ids[0]: key, value: one} for key, one in document.items()]


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list)


def _all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and all(isinstance(value, kind) for value in values)


def _is_role(key: str, wanted: Wanted, only_first: bool = False) -> bool:
    """Whether this key names one of the table's roles, or its first, and is no id."""
    if key in wanted.options.columns.values() or key in ("input", "output"):
        return True
    roles = wanted.layout.required[:1] if only_first else wanted.layout.required
    known = any(distance(key, role) < Distance.NAMED for role in roles)
    return known and not wanted.count_known([key])
