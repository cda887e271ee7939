"""Lists that were written into cells as text, as when a nested table is saved as CSV."""

import re
from ast import literal_eval
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fairseat.tables.formats.nesting import Step, column_at, gather, routes_in
from fairseat.tables.grid import Cells, Grid
from fairseat.tables.inference import cell_kinds

BRACKETED = re.compile(r"\[.*\]|\{.*\}", re.DOTALL)
QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
# A call's name, as in Row(...) or np.int64(...), is dropped with its bracket.
TOKEN = rf"{QUOTED}|[\w.]*\(|[\[\]){{}}:=]|->|"
WITH_COMMAS = re.compile(TOKEN + r"""(?:(?!->)[^\s,\[\](){}:=])(?:(?!->)[^,\[\](){}:=])*""")
WITH_SPACES = re.compile(TOKEN + r"[^\s,\[\](){}:=]+")


def with_cells_unpacked(grid: Grid, among: list[int], bare: bool) -> Grid:
    """The grid, with cells that hold lists as nested columns. `bare` ones lack brackets."""
    columns, added = list(grid.columns), {}
    for at in among:
        column = grid.columns[at]
        cells = cell_kinds.filled(column.sample)
        bracketed = bool(cells) and all(map(BRACKETED.fullmatch, cells))
        parted = bare and at > 0 and any(re.search(r"[;,| ]", cell) for cell in cells)
        if column.listed or not (bracketed or (parted and not cell_kinds.dates(cells))):
            continue
        # Wrapped, so that a mapping in a cell is one inside a record.
        values = [{"": _parse(cell)} for cell in cells[:50]]
        for count, route in enumerate(routes_in(values)):
            place = len(columns) if count else at  # The first keeps the column's number.
            added[place] = at, route
            inner = column_at(route, values, column.name or f"column {at + 1}")
            columns[place : place + 1] = [inner._replace(nested=True)]

    def load(positions: Sequence[int], ids: Collection[int]) -> Cells:
        sources = {at: added[at][0] if at in added else at for at in positions}
        cells = grid.load(list(dict.fromkeys(sources.values())), set(ids) - set(added))
        found = {at: cells.columns[at] for at in positions if at not in added}
        for source in {sources[at] for at in positions if at in added}:
            routes = {at: added[at][1] for at in positions if sources[at] == source}
            texts = (cell for chunk in cells.columns[source].chunks for cell in chunk.to_pylist())
            found |= gather(
                ({"": _parse(cell or "")} for cell in texts), routes, columns, cells.place
            )
        return Cells(found, cells.place)

    return replace(grid, columns=columns, load=load) if added else grid


def _parse(cell: str) -> Any:
    """A list as Python, NumPy, JSON or Spark prints it, with all its values as text."""
    cell = cell.strip()
    if cell_kinds.missing(cell):
        return None
    if not BRACKETED.fullmatch(cell):
        mark = next((mark for mark in ";|," if mark in cell), None)
        return [one.strip() for one in cell.split(mark) if one.strip()]
    stack: list[list[Any]] = [[]]
    for token in (WITH_COMMAS if "," in cell else WITH_SPACES).findall(cell):
        if token in ("[", "{") or (token.endswith("(") and token[0] not in "'\""):
            stack.append([])
        elif token in ("]", "}", ")") and len(stack) > 1:
            inner = stack.pop()
            stack[-1].append(_closed(inner, token))
        elif token in (":", "=", "->"):
            stack[-1].append(Step.KEYS)
        else:
            stack[-1].append(_unquoted(token.strip()))
    return stack[0][0] if len(stack) == len(stack[0]) == 1 else cell


def _closed(inner: list[Any], bracket: str) -> Any:
    if Step.KEYS in inner:
        marks = [at for at in range(1, len(inner) - 1) if inner[at] is Step.KEYS]
        return {str(inner[at - 1]): inner[at + 1] for at in marks}
    if bracket == "}" and not inner:
        return {}
    return inner[0] if bracket == ")" and len(inner) == 1 else inner


def _unquoted(token: str) -> str:
    if len(token) < 2 or token[0] not in "'\"" or token[-1] != token[0]:
        return token
    text = token[1:-1]
    if "\\" in text:
        with suppress(SyntaxError, ValueError):
            # Through UTF-16, which joins the halves of a character that JSON escapes as two.
            return literal_eval(token).encode("utf-16", "surrogatepass").decode("utf-16")
    return text
