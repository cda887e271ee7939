"""From any shape to entries: one for each user and service."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError, quoted
from fairseat.ids.numbering import is_text, number
from fairseat.tables.formats.arrow import decoded
from fairseat.tables.formats.block import Block
from fairseat.tables.grid import Cells, Place, counted
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import ID_ROLES, Wanted


class Field(NamedTuple):
    """The cells of one role."""

    cells: pa.ChunkedArray
    place: Place  # of a cell
    of_entry: np.ndarray | None = None  # each entry's cell, where cells are not one to an entry
    numbered: bool = False  # as in Cells


class Entries(NamedTuple):
    fields: dict[str, Field]
    place: Place
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def entries_of(plan: Interpretation, request: Wanted) -> Entries:
    ids = [at for role, at in plan.columns.items() if role in ID_ROLES]
    wanted = [*plan.columns.values(), *plan.spread, *plan.paired]
    cells = plan.grid.load(wanted, ids + [*plan.spread] * (plan.shape == "choices"))
    if plan.shape == "rows":
        fields = {
            role: Field(cells.columns[at], cells.place, None, at in cells.numbered)
            for role, at in plan.columns.items()
        }
        if plan.ranks:
            fields["score"] = Field(_ordinals_as_numbers(fields["score"].cells), cells.place)
        return Entries(fields, cells.place)
    if plan.shape == "lists":
        return _from_lists(plan, cells)
    return _from_spread(plan, cells, request)


def _from_lists(plan: Interpretation, cells: Cells) -> Entries:
    listed = {role: at for role, at in plan.columns.items() if plan.grid.columns[at].listed}
    lengths, *others = (
        pc.list_value_length(cells.columns[at]).fill_null(0).to_numpy() for at in listed.values()
    )
    for other in others:
        if len(uneven := np.flatnonzero(other != lengths)):
            labels = " and ".join(map(plan.grid.label, listed.values()))
            raise InputError(
                f"{cells.place(uneven[0])}: the lists {labels} differ in length, with "
                f"{lengths[uneven[0]]} and {other[uneven[0]]} entries"
            )
    rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    firsts = np.cumsum(lengths) - lengths

    def place(entry: int) -> str:
        return f"{cells.place(rows[entry])}, entry {entry - firsts[rows[entry]] + 1}"

    fields = {
        role: Field(pc.list_flatten(cells.columns[at]), place)
        if role in listed
        else Field(cells.columns[at], cells.place, rows)
        for role, at in plan.columns.items()
    }
    if plan.ranks and "score" not in fields:
        fields["score"] = Field(pa.chunked_array([np.arange(len(rows)) - firsts[rows] + 1]), place)
    empty = np.flatnonzero(lengths == 0)
    doubts = [
        f"{counted(len(empty), 'row')} with an empty list, the first at {cells.place(row)}"
        for row in empty[:1]
    ]
    return Entries(fields, place, doubts=tuple(doubts))


def _from_spread(plan: Interpretation, cells: Cells, request: Wanted) -> Entries:
    """A matrix or a form: the cells that are filled, row by row."""
    ((role, at),) = plan.columns.items()
    spread, height = list(plan.spread), len(cells.columns[at])
    form = plan.shape == "choices"
    stacked = _stacked(cells, spread, as_text=form)
    filled = ~is_missing(stacked).reshape(len(spread), height).T
    blanks, doubts = int((~filled).sum()), []
    notes = [f"skipped {counted(blanks, 'empty cell')}"] if blanks else []
    if role == "user" and (form or _is_timed(plan)):
        doubts += _drop_earlier_answers(cells.columns[at], filled, cells.place)
    if form:
        if blanks:  # pandas writes 3.0 for the id 3 in a column that has gaps.
            stacked = _without_point(stacked, filled)
        doubts += _drop_repeated_choices(stacked, filled, cells.place)
    rows, across = np.nonzero(filled)
    order = across * height + rows

    def place(entry: int) -> str:
        return f"{cells.place(rows[entry])}, under {plan.grid.label(spread[across[entry]])}"

    labels = Field(
        pa.chunked_array([list(plan.spread.values())]), lambda _: plan.grid.where, across
    )
    fields = {role: Field(cells.columns[at], cells.place, rows)}
    if form:
        fields["service"], fields["score"] = Field(stacked.take(order), place), labels
        if plan.paired:
            scores = _stacked(cells, plan.paired, as_text=False)
            fields["score"] = Field(scores.take(order), place)
    else:
        fields["service" if role == "user" else "user"] = labels
        values = stacked.take(order)
        fields[request.value or ""] = Field(
            _ordinals_as_numbers(values) if plan.ranks else values, place
        )
    return Entries(fields, place, tuple(notes), tuple(doubts))


def _is_timed(plan: Interpretation) -> bool:
    """Whether the rows are a form's responses."""
    return any(cell_kinds.dates(column.sample) for column in plan.grid.columns[:3])


def _stacked(cells: Cells, positions: Sequence[int], as_text: bool) -> pa.ChunkedArray:
    if isinstance(cells.columns, Block):
        return cells.columns.stacked(positions)
    columns = [cells.columns[at] for at in positions]
    types = {column.type for column in columns}
    kinds = types - {pa.null()}
    numeric = all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in kinds)
    if numeric and kinds and (len(kinds) == 1 or not as_text):
        kind = kinds.pop() if len(kinds) == 1 else pa.float64()
    else:
        kind = pa.string()
    chunks = [chunk for column in columns for chunk in column.chunks]
    if types != {kind}:
        chunks = [
            (decoded(chunk) if pa.types.is_dictionary(chunk.type) else chunk).cast(kind, safe=False)
            for chunk in chunks
        ]
    return pa.chunked_array([pa.chunked_array(chunks, kind).combine_chunks()])


def is_missing(cells: pa.ChunkedArray) -> np.ndarray:
    if pa.types.is_string(cells.type):
        text = pc.utf8_lower(pc.utf8_trim_whitespace(cells.fill_null("")))
        return pc.is_in(text, pa.array(cell_kinds.MISSING)).to_numpy()
    return cells.is_null(nan_is_null=True).to_numpy()


def _numbered(cells: pa.ChunkedArray) -> np.ndarray:
    if pa.types.is_string(cells.type):
        cells = pc.utf8_trim_whitespace(cells)
        cells = pc.if_else(pc.equal(cells, ""), None, cells)
    return number(cells.chunks, cells.type)[0]


def _drop_earlier_answers(users: pa.ChunkedArray, filled: np.ndarray, place: Place) -> list[str]:
    numbers, rows = _numbered(users), np.arange(len(users))
    last = np.zeros(len(users) + 1, int)
    np.maximum.at(last, numbers, rows)
    earlier = np.flatnonzero((last[numbers] != rows) & (numbers >= 0))
    filled[earlier] = False
    return [
        f"user {quoted(users[row].as_py())} answers at {place(row)} and again at "
        f"{place(last[numbers[row]])}. Each user's last row counts, which leaves out "
        f"{counted(len(earlier), 'row')}; if these are different people, give them different ids"
        for row in earlier[:1]
    ]


def _drop_repeated_choices(choices: pa.ChunkedArray, filled: np.ndarray, place: Place) -> list[str]:
    height, width = filled.shape
    numbers = np.where(filled, _numbered(choices).reshape(width, height).T, -1)
    order = np.argsort(numbers, axis=1, kind="stable")
    ordered = np.take_along_axis(numbers, order, axis=1)
    rows, after = np.nonzero((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0))
    across = order[rows, after + 1]
    filled[rows, across] = False
    return [
        f"{quoted(choices[at * height + row].as_py())} is chosen twice at {place(row)}. The better "
        f"rank counts, which leaves out {counted(len(rows), 'choice')}"
        for row, at in zip(rows[:1], across[:1], strict=True)
    ]


def _without_point(choices: pa.ChunkedArray, filled: np.ndarray) -> pa.ChunkedArray:
    if not pa.types.is_string(choices.type):
        return choices
    gappy = np.repeat(~filled.all(axis=0), len(filled))
    return pc.if_else(gappy, pc.replace_substring_regex(choices, r"^(\d+)\.0$", r"\1"), choices)


def _ordinals_as_numbers(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    if not is_text(cells.type) or cells.null_count:
        return cells
    numbers, distinct = number(cells.chunks, cells.type)
    ranks = [
        str(column_names.ordinal(cell)) if column_names.is_choice(cell) else cell
        for cell in distinct.to_pylist()
    ]
    return pa.chunked_array([pa.array(ranks, pa.string()).take(numbers)])
