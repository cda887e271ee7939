"""Arrow's tables, whose columns have names and types and may be nested."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError
from fairseat.tables.grid import ARROW_REFUSALS, SAMPLE_ROWS, Cells, Column, Grid

# Reads whole top-level columns by position, told of each whether it holds ids. One that comes
# back as a single array has its ids numbered already.
Reader: TypeAlias = Callable[[dict[int, bool]], dict[int, pa.ChunkedArray | pa.DictionaryArray]]


class Leaf(NamedTuple):
    """Where a column of the grid lies: in which of the table's, and by which fields inside it."""

    source: int
    fields: tuple[str, ...]


def grid_over(where: str, head: pa.Table, rows: int, read: Reader) -> Grid:
    """The grid of a table that begins with `head`. Each field of a nested column is a column."""
    sources = dict(enumerate(zip(head.column_names, head.columns, strict=True)))
    index = _range_index(head.schema, rows)
    if index:
        sources[-1] = index[0], index[1].slice(0, len(head))
    columns, leaves = [], []
    for source, (name, cells) in sources.items():
        for fields in _fields(cells.type):
            leaf = _follow(cells, fields)
            listed = _is_list(leaf.type)
            sample = _sample(pc.list_flatten(leaf).slice(0, SAMPLE_ROWS) if listed else leaf)
            columns.append(Column(".".join([name, *fields]), sample, listed, bool(fields)))
            leaves.append(Leaf(source, fields))

    def load(positions: Sequence[int], ids: Collection[int]) -> Cells:
        found = read({leaves[at].source: at in ids for at in positions if leaves[at].source >= 0})
        found |= {-1: index[1]} if index else {}
        if any(len(column) != rows for column in found.values()):
            raise InputError(f"{where} is corrupt: its columns differ in length")
        numbered = [at for at in positions if isinstance(found[leaves[at].source], pa.Array)]
        for source in {leaves[at].source for at in numbered}:
            found[source] = pa.chunked_array([found[source]])
        return Cells(
            {at: _follow(found[leaves[at].source], leaves[at].fields) for at in positions},
            lambda row: f"{where}, row {row + 1}",
            numbered,
        )

    return Grid(where, columns, load)


def _range_index(schema: pa.Schema, rows: int) -> tuple[str, pa.ChunkedArray] | None:
    """pandas stores an index such as users 1, 2, 3 ... as a note, and not as a column."""
    try:
        (index,) = json.loads(schema.metadata[b"pandas"])["index_columns"]
        values = range(index["start"], index["stop"], index["step"])
        if index["name"] in (None, *schema.names) or len(values) != rows:
            return None
    except (TypeError, KeyError, ValueError):
        return None
    return str(index["name"]), pa.chunked_array([np.arange(values.start, values.stop, values.step)])


def _is_list(kind: pa.DataType) -> bool:
    return isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType | pa.MapType)


def _fields(kind: pa.DataType, listed: bool = False) -> Iterator[tuple[str, ...]]:
    """The fields that lead to each plain column or list inside this type."""
    if pa.types.is_struct(kind):
        for field in kind:
            yield from ((field.name, *rest) for rest in _fields(field.type, listed))
    elif _is_list(kind) and not listed:
        yield from _fields(kind.field(0).type, listed=True)
    elif _is_list(kind):  # pairs such as [item, score]
        yield from [("1",), ("2",)]
    else:
        yield ()


def _follow(column: pa.ChunkedArray, fields: tuple[str, ...]) -> pa.ChunkedArray:
    if not fields:
        return column
    chunks = column.chunks or [pa.array([], column.type)]
    return pa.chunked_array([_inside(chunk, fields) for chunk in chunks])


def _inside(array: pa.Array, fields: tuple[str, ...], listed: bool = False) -> pa.Array:
    if not fields:
        return array
    if pa.types.is_struct(array.type):
        field = array.type.get_all_field_indices(fields[0])[0]
        return _inside(pc.struct_field(array, [field]), fields[1:], listed)
    if listed:
        at = int(fields[0]) - 1
        return pc.list_slice(array, at, at + 1, return_fixed_size_list=True).values
    if pa.types.is_map(array.type):
        array = array.cast(pa.list_(array.type.field(0).type))
    lengths = pc.list_value_length(array).fill_null(0).to_numpy()
    entries = _inside(pc.list_flatten(array), fields, listed=True)
    return pa.LargeListArray.from_arrays(np.append(0, np.cumsum(lengths)), entries)


def _sample(cells: pa.ChunkedArray) -> list[str]:
    try:
        if pa.types.is_dictionary(cells.type):
            return _sample(pa.chunked_array([decoded(one) for one in cells.chunks], pa.string()))
        return [(cell or "").strip() for cell in cells.cast(pa.string()).to_pylist()]
    except (*ARROW_REFUSALS, UnicodeDecodeError):
        return ["?"] * len(cells)


def decoded(encoded: pa.DictionaryArray) -> pa.Array:
    """As text. Arrow cannot decode the dictionaries of Polars in one step."""
    return encoded.dictionary.cast(pa.string()).take(encoded.indices)
