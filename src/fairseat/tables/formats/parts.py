"""One grid from several files. The first decides how all of them are read."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pyarrow as pa

from fairseat.errors import InputError, counted, name_some
from fairseat.tables.grid import (
    ARROW_REFUSALS,
    SAMPLE_ROWS,
    Cells,
    Column,
    Grid,
    NoFit,
    Sheet,
)
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.header import TITLE_ROWS, grid_from
from fairseat.tables.layout import Wanted


def with_keys(grid: Grid, keys: dict[str, str]) -> Grid:
    """Add the columns that a part's folders stand for."""
    added = [(key, value) for key, value in keys.items() if key not in grid.names]
    if not added or not grid.named:
        return grid
    width, rows = len(grid.columns), len(grid.samples[0])

    def load(positions: Sequence[int], ids: Collection[int]) -> Cells:
        stored = [at for at in positions if at < width] or [0]
        cells = grid.load(stored, ids)
        zeros = np.zeros(len(cells.columns[stored[0]]), np.int32)
        constants = {
            at: pa.chunked_array([pa.DictionaryArray.from_arrays(zeros, [value])])
            for at, (_, value) in enumerate(added, width)
        }
        return cells._replace(columns={at: cells.columns[at] for at in stored} | constants)

    columns = [*grid.columns, *(Column(key, [value] * rows) for key, value in added)]
    return replace(grid, columns=columns, load=load)


def continued(first: Grid, sheet: Sheet) -> Grid:
    """A later part of a text table, which may repeat the header or not."""
    header = first.names
    start = next((at for at, row in enumerate(sheet.head[:TITLE_ROWS]) if row == header), None)
    if start is not None:
        return grid_from(sheet, start, True)
    start = next((at for at, row in enumerate(sheet.head) if any(row)), 0)
    top = sheet.head[start] if sheet.head else []
    numeric = first.named and any(map(cell_kinds.numbers, first.samples))
    if numeric and cell_kinds.filled(top[-1:]) and not any(map(cell_kinds.number, top)):
        return grid_from(sheet, start, True)  # with a header of its own
    grid = grid_from(sheet, start, False)
    if len(grid.columns) != len(header):
        return grid
    named = [one._replace(name=name) for one, name in zip(grid.columns, header, strict=True)]
    return replace(grid, columns=named)


def joined(where: str, grids: list[Grid], wanted: Wanted) -> Grid:
    first = grids[0]
    if len(grids) == 1:
        return first
    grids = [first, *(grid for grid in grids[1:] if grid.columns)]
    header = first.names
    orders = []
    for grid in grids:
        own = grid.names
        if sorted(own) != sorted(header):
            raise NoFit(
                f"{where}: its files are not parts of one table. {first.where} has the columns "
                f"{_listed(first)}, but {grid.where} has {_listed(grid)}. Name one file, or "
                f"choose it with {wanted.how('sheet', 'NAME')}"
            )
        orders.append(range(len(own)) if own == header else [own.index(name) for name in header])
    columns = []
    for at, column in enumerate(first.columns):
        samples = (grid.samples[order[at]] for grid, order in zip(grids, orders, strict=True))
        sample = [cell for cells in samples for cell in cells][:SAMPLE_ROWS]
        columns.append(column._replace(sample=sample))

    def load(positions: Sequence[int], ids: Collection[int]) -> Cells:
        pieces, places = [], []
        for grid, order in zip(grids, orders, strict=True):
            cells = grid.load([order[at] for at in positions], [order[at] for at in ids])
            pieces.append({at: cells.columns[order[at]] for at in positions})
            places.append(cells.place)
        starts = [0, *accumulate(len(piece[positions[0]]) for piece in pieces)]

        def place(row: int) -> str:
            part = min(bisect_right(starts, row), len(places)) - 1
            return places[part](row - starts[part])

        return Cells({at: _stacked([one[at] for one in pieces], where) for at in positions}, place)

    notes = (f"joined {counted(len(grids), 'file')}", *first.notes)
    return replace(first, where=where, columns=columns, load=load, notes=notes)


def _listed(grid: Grid) -> str:
    return name_some([name or at for at, name in enumerate(grid.names, 1)], 8)


def _stacked(pieces: list[pa.ChunkedArray], where: str) -> pa.ChunkedArray:
    pieces = [piece for piece in pieces if len(piece)] or pieces[:1]
    if len({piece.type for piece in pieces}) > 1:
        kind = pa.large_list(pa.string()) if pa.types.is_nested(pieces[0].type) else pa.string()
        try:
            pieces = [one.cast(kind) for one in pieces]
        except ARROW_REFUSALS:
            raise InputError(f"{where}: its files give one column different types") from None
    return pa.chunked_array([chunk for one in pieces for chunk in one.chunks], pieces[0].type)
