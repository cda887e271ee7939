"""The cells of a short and very wide table, for which an array for each column costs too much."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from fairseat.tables.grid import Cells


class Block(dict[int, pa.ChunkedArray]):
    """Holds all cells in one array, row after row, and cuts a column out when it is asked for."""

    def __init__(self, rows: list[pa.Array], width: int) -> None:
        self._cells = pa.chunked_array(rows, pa.string()).combine_chunks()
        self._starts = np.arange(len(rows)) * width

    def __missing__(self, at: int) -> pa.ChunkedArray:
        return self.stacked([at])

    def stacked(self, columns: Sequence[int]) -> pa.ChunkedArray:
        """These columns, one after another."""
        return pa.chunked_array([self._cells.take(np.add.outer(columns, self._starts).ravel())])


def collect_block(rows: Iterable[tuple[int, list[str]]], width: int, prefix: str) -> Cells:
    """As `collect`, with all the columns."""
    lines, arrays = [], []
    for line, row in rows:
        if any(map(str.strip, row)):
            lines.append(line)
            arrays.append(pa.array(row[:width] + [""] * (width - len(row)), pa.string()))
    return Cells(Block(arrays, width), lambda row: f"{prefix} {lines[row]}")
