"""From any shape to entries: one for each user and service."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError, counted, quoted
from fairseat.ids.lookalikes import may_be_one_name
from fairseat.ids.numbering import number
from fairseat.tables.formats.arrow import decoded
from fairseat.tables.grid import Block, Cells, Place
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.users import in_doubt
from fairseat.tables.layout import ID_ROLES, Interpretation, Wanted
from fairseat.tables.values.meanings import index_among, skipped_services


class Field(NamedTuple):
    """The cells of one role."""

    cells: pa.ChunkedArray
    place: Place  # of a cell
    of_entry: np.ndarray | None = None  # each entry's cell, where cells are not one to an entry
    numbered: bool = False  # as in Cells


Entries = tuple[dict[str, Field], Place]  # the cells by role, and the place of each entry


def entries_of(interpretation: Interpretation, wanted: Wanted) -> Entries:
    shape, columns, spread = interpretation.shape, interpretation.columns, interpretation.spread
    ids = [at for role, at in columns.items() if role in ID_ROLES]
    ids += spread if shape == "choices" else []
    cells = interpretation.grid.load([*columns.values(), *spread, *interpretation.paired], ids)
    responses, last = interpretation.has_responses, None
    if responses or interpretation.rivals:
        last = last_rows(_numbered(cells.columns[columns["user"]]))
        _require_same_people(interpretation, wanted, cells, last)
    if shape == "rows":
        fields = {
            role: Field(cells.columns[at], cells.place, None, at in cells.numbered)
            for role, at in columns.items()
        }
        if interpretation.all_equal:
            ones = np.ones(len(fields["user"].cells))
            fields["score"] = Field(pa.chunked_array([ones]), cells.place)
        return fields, cells.place
    if shape == "lists":
        return _from_lists(interpretation, cells)
    return _from_spread(interpretation, cells, wanted, last if responses else None)


def _require_same_people(
    interpretation: Interpretation, wanted: Wanted, cells: Cells, last: np.ndarray
) -> None:
    """Rows of one user must not be several people's by another column that could be the user."""
    grid, user, rivals = interpretation.grid, interpretation.columns["user"], interpretation.rivals
    if not rivals or (last == np.arange(len(last))).all():
        return
    # Where there are names, they decide: one person may have two addresses.
    texts = [at for at in rivals if cell_kinds.words(grid.samples[at])]
    rivals = [at for at in texts if not cell_kinds.addresses(grid.samples[at])] or rivals
    loaded = grid.load(rivals, ()).columns
    for at in rivals:
        people = _numbered(pc.utf8_lower(loaded[at].cast(pa.string())))
        for row in np.flatnonzero((people != people[last]) & (people >= 0) & (people[last] >= 0)):
            one, other = (str(loaded[at][own]) for own in (row, last[row]))
            if "@" not in one and may_be_one_name(one, other):
                continue
            why = (
                f"could each be the user, but give different people: at {cells.place(last[row])}, "
                f"{quoted(cells.columns[user][row])} is {quoted(other)}, and earlier {quoted(one)}"
            )
            raise in_doubt(grid, wanted, user, at, why)


def last_rows(users: np.ndarray) -> np.ndarray:
    """For each row, the last one of its user."""
    rows, last = np.arange(len(users)), np.zeros(len(users) + 1, int)
    np.maximum.at(last, users, rows)
    return np.where(users >= 0, last[users], rows)


def _from_lists(interpretation: Interpretation, cells: Cells) -> Entries:
    grid, columns = interpretation.grid, interpretation.columns
    listed = {role: at for role, at in columns.items() if grid.columns[at].listed}
    lengths, *others = (
        pc.list_value_length(cells.columns[at]).fill_null(0).to_numpy() for at in listed.values()
    )
    for other in others:
        if len(uneven := np.flatnonzero(other != lengths)):
            labels = " and ".join(map(grid.label, listed.values()))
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
        for role, at in columns.items()
    }
    if interpretation.by_order:
        fields["score"] = Field(pa.chunked_array([np.arange(len(rows)) - firsts[rows] + 1]), place)
    if len(empty := np.flatnonzero(lengths == 0)):
        count, first = counted(len(empty), "row"), cells.place(empty[0])
        interpretation.warnings.append(f"{count} with an empty list, the first at {first}")
    return fields, place


def _from_spread(
    interpretation: Interpretation, cells: Cells, wanted: Wanted, last: np.ndarray | None
) -> Entries:
    """A matrix or a form: the cells that are filled, row by row. `last` is from `last_rows`."""
    ((role, at),) = interpretation.columns.items()
    grid, spread, height = interpretation.grid, list(interpretation.spread), len(cells.columns[at])
    form = interpretation.shape == "choices"
    stacked = _stacked(cells, spread, as_text=form)
    names = list(interpretation.spread.values())
    if interpretation.piece:
        stacked, count = _in_pieces(stacked, interpretation.piece)
        in_order = interpretation.ranks and len(spread) == 1
        names = [str(at + 1) for at in range(count)] if in_order else names * count
        spread *= count
    missing = is_missing(stacked)
    if wanted.meanings and not form:  # The caller may have said what `none` or an empty cell means.
        missing = missing & (index_among(stacked, wanted.meanings) < 0)
    filled = ~missing.reshape(len(spread), height).T
    if blanks := int((~filled).sum()):
        interpretation.notes.append(f"skipped {counted(blanks, 'empty cell')}")
    if last is not None:
        interpretation.warnings += _drop_earlier_answers(
            cells.columns[at], last, filled, cells.place
        )
    if form:
        if blanks:  # pandas writes 3.0 for the id 3 in a column that has gaps.
            stacked = _without_point(stacked, filled)
        if skipped := skipped_services(interpretation, wanted):  # These may well be repeated.
            filled &= (index_among(stacked, skipped) < 0).reshape(len(spread), height).T
        interpretation.warnings += _drop_repeated_choices(stacked, filled, cells.place)
    rows, across = np.nonzero(filled)
    order = across * height + rows

    def place(entry: int) -> str:
        return f"{cells.place(rows[entry])}, under {grid.label(spread[across[entry]])}"

    labels = Field(pa.chunked_array([names]), lambda _: grid.where, across)
    fields = {role: Field(cells.columns[at], cells.place, rows)}
    if form:
        fields["service"], fields["score"] = Field(stacked.take(order), place), labels
        if interpretation.paired:
            scores = _stacked(cells, interpretation.paired, as_text=False)
            fields["score"] = Field(scores.take(order), place)
    else:
        fields["service" if role == "user" else "user"] = labels
        fields[wanted.value or ""] = Field(stacked.take(order), place)
    return fields, place


def _in_pieces(cells: pa.ChunkedArray, piece: re.Pattern[str]) -> tuple[pa.ChunkedArray, int]:
    """Every cell's first service, then every cell's second, and so on; and how many such runs."""
    pieces = [piece.findall(cell or "") for cell in cells.cast(pa.string()).to_pylist()]
    runs = list(zip_longest(*pieces, fillvalue="")) or [("",) * len(cells)]
    return pa.chunked_array(runs, pa.string()), len(runs)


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
    """Equal cells get equal numbers, and empty ones -1."""
    if pa.types.is_string(cells.type):
        cells = pc.utf8_trim_whitespace(cells)
        cells = pc.if_else(pc.equal(cells, ""), None, cells)
    return number(cells.chunks, cells.type)[0]


def _drop_earlier_answers(
    users: pa.ChunkedArray, last: np.ndarray, filled: np.ndarray, place: Place
) -> list[str]:
    earlier = np.flatnonzero(last != np.arange(len(users)))
    filled[earlier] = False
    return [
        f"user {quoted(users[row].as_py())} answers at {place(row)} and again at "
        f"{place(last[row])}. Each user's last row counts, which leaves out "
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
