"""A table before its columns have roles, as each format gives it, and the limits on its size."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple, Self, TypeAlias

import numpy as np
import pyarrow as pa

from fairseat.errors import InputError, quoted

MAX_BYTES = 4 << 30
MAX_ROWS = 200_000_000
BATCH_ROWS = 100_000
SAMPLE_ROWS = 1000
SAMPLE_CELLS = 30_000
# What Arrow raises for values that it cannot convert. Its base class covers a lack of memory too.
ARROW_REFUSALS = (pa.ArrowInvalid, pa.ArrowNotImplementedError, pa.ArrowTypeError)

Place: TypeAlias = Callable[[int], str]  # the file and line of a row


class NoFit(InputError):
    """This grid is not the table, though another sheet or delimiter may give it."""


class Cells(NamedTuple):
    """Columns by their position, unchecked, without the rows that are entirely empty."""

    columns: dict[int, pa.ChunkedArray]
    place: Place
    numbered: Collection[int] = ()  # those whose ids come numbered already, in the order first seen


class Column(NamedTuple):
    name: str  # empty if it has none; nested fields are joined with dots
    sample: list[str]  # the first rows as text, by which the column is judged
    listed: bool = False  # whether each row holds a list, whose entries are then the sample
    nested: bool = False  # whether it lies inside another column
    parts: tuple[int, ...] = ()  # the columns that it was joined from


@dataclass(frozen=True)
class Grid:
    """A table whose columns have no roles yet. Only those that get one are ever loaded."""

    where: str
    columns: list[Column]
    load: Callable[[Sequence[int], Collection[int]], Cells]  # given positions, and those of ids
    typed_by_hand: bool = False  # if so, spaces around a cell are padding
    in_memory: bool = False  # if so, no program has damaged the ids, however odd they look
    decimal_comma: bool = False  # whether the format suggests one
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def samples(self) -> list[list[str]]:
        return [column.sample for column in self.columns]

    @cached_property
    def named(self) -> bool:
        return any(self.names)

    def without(self, positions: Collection[int]) -> Self:
        """These columns go blank, so that the others keep their numbers."""
        columns = list(self.columns)
        for at in positions:
            columns[at] = Column("", [""] * len(columns[at].sample))
        return replace(self, columns=columns) if positions else self

    def is_blank(self, at: int) -> bool:
        return self.named and not self.names[at] and not any(self.samples[at])

    def number(self, at: int) -> str:
        """As the option that chooses a column takes it."""
        return "+".join(str(part + 1) for part in self.columns[at].parts or [at])

    def label(self, at: int) -> str:
        return quoted(self.names[at]) if self.names[at] else f"column {at + 1}"


@dataclass(frozen=True)
class Sheet:
    """Rows of text, among which the header has yet to be found."""

    where: str
    key: str  # tells it from the file's other sheets, or from its readings with other delimiters
    head: list[list[str]]
    load: Callable[[int, int, Sequence[int], Collection[int]], Cells]  # start, width, then as Grid
    decimal_comma: bool = False
    row_names: bool = False  # whether the first column has no cell in the header, as R writes it


def sample_size(width: int) -> int:
    return max(20, min(SAMPLE_ROWS, SAMPLE_CELLS // max(width, 1)))


def require_within_limit(where: object, size: int, rows: int = 0) -> None:
    if size > MAX_BYTES or rows > MAX_ROWS:
        raise InputError(
            f"{where} is past the size limit of {MAX_BYTES >> 30} GiB, uncompressed, "
            f"or {MAX_ROWS:,} rows"
        )


def collect(
    rows: Iterable[tuple[int, Sequence[str]]], positions: Sequence[int], prefix: str
) -> Cells:
    """Gather numbered rows of text, in batches so that few Python strings live at once."""
    chunks: dict[int, list[pa.Array]] = {at: [] for at in positions}
    numbers = [np.empty(0, np.int64)]
    filled = ((number, row) for number, row in rows if any(map(str.strip, row)))
    while batch := list(islice(filled, max(100, 3 * BATCH_ROWS // len(positions)))):
        numbers.append(np.array([number for number, _ in batch]))
        for at in positions:
            chunks[at].append(pa.array([row[at] if at < len(row) else "" for _, row in batch]))
    lines = np.concatenate(numbers)
    return Cells(
        {at: pa.chunked_array(arrays, pa.string()) for at, arrays in chunks.items()},
        lambda row: f"{prefix} {lines[row]}",
    )


class Block(dict[int, pa.ChunkedArray]):
    """The cells of a short and very wide table in one array, as one for each column is too slow."""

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
