"""Ids that are made of several columns, and headers that are made of several rows."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from fairseat.tables.grid import Cells, Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import plain
from fairseat.tables.inference.roles import chosen_columns, column_called
from fairseat.tables.layout import ID_ROLES, Wanted
from fairseat.tables.values.parsing import parse_ids
from fairseat.tables.values.reshape import Field

HALVES = re.compile("(first|given|fore)name"), re.compile("(last|family|sur)name")


def with_ids_joined(grid: Grid, wanted: Wanted) -> tuple[Grid, Wanted]:
    """Join the columns that were chosen as `2+3`, and else each first name with its last name."""
    columns = dict(wanted.options.columns)
    for role in columns.keys() & ID_ROLES:
        parts = [column_called(grid, part.strip()) for part in str(columns[role]).split("+")]
        found = [at for at in parts if at is not None]
        if len(set(found)) == len(parts) > 1 and columns[role] not in grid.names:
            grid, columns[role] = _joined(grid, found), found[0] + 1
    wanted = wanted.choosing(columns)
    if "user" in wanted.ids and "user" not in columns:
        taken = chosen_columns(grid, wanted).values()
        names = dict(enumerate(map(plain, grid.names[: cell_kinds.WIDE])))
        firsts, lasts = (
            {half.sub("", name): at for at, name in names.items() if half.search(name)}
            for half in HALVES
        )
        for pair in ([firsts[whose], lasts[whose]] for whose in firsts if whose in lasts):
            if not any(at in taken or wanted.count_known(grid.samples[at]) for at in pair):
                grid = _joined(grid, pair)
    return grid, wanted


def _joined(grid: Grid, parts: list[int]) -> Grid:
    """The whole, with spaces between its parts, takes the first one's place. The rest go blank."""
    rows = zip(*(grid.samples[at] for at in parts), strict=False)
    sample = [" ".join(filter(None, row)) for row in rows]
    columns = grid.without(parts).columns
    name = "+".join(filter(None, (grid.names[at] for at in parts)))
    columns[parts[0]] = Column(name, sample, parts=tuple(parts))

    def load(positions: Sequence[int], ids: Collection[int]) -> Cells:
        if parts[0] not in positions:
            return grid.load(positions, ids)
        cells = grid.load(list(dict.fromkeys([*positions, *parts])), {*ids, *parts})
        texts = []
        for at in parts:
            numbers, text, _ = parse_ids(Field(cells.columns[at], cells.place), "id", grid)
            texts.append(text.take(pa.array(numbers, mask=numbers < 0)).cast(pa.string()))
        whole = pc.binary_join_element_wise(*texts, " ", null_handling="replace")
        whole = pc.utf8_trim_whitespace(pc.replace_substring_regex(whole, " +", " "))
        whole = pa.chunked_array([pc.if_else(pc.equal(whole, ""), None, whole)])
        found = {at: cells.columns[at] for at in positions} | {parts[0]: whole}
        return Cells(found, cells.place, set(cells.numbered) - set(parts))

    return replace(grid, columns=columns, load=load)


def with_header_joined(grid: Grid, wanted: Wanted) -> Grid:
    """Surveys put a second row under the header: all words, above columns of times or numbers."""
    row = ["".join(sample[:1]) for sample in grid.samples[: cell_kinds.WIDE]]
    if (
        not (grid.named and any(row))
        or len(row) < len(grid.columns)
        or any(map(cell_kinds.measure, row))
    ):
        return grid
    count = 1 + bool(re.fullmatch(r"\{.*\}", "".join(grid.samples[0][1:2])))  # and one of JSON
    below = [sample[count:] for sample in grid.samples]
    above = [row[at] for at, one in enumerate(below) if cell_kinds.mostly(cell_kinds.measure, one)]
    evident = count > 1 or not row[0] or any(map(cell_kinds.dates, below))
    if len(cell_kinds.filled(above)) < 2 or not evident:
        return grid
    chosen = list(map(plain, [*wanted.chosen_names, *wanted.options.reserved]))
    columns, question = [], ""
    for upper, lower, sample in zip(grid.names, row, below, strict=True):
        question = upper or question
        name = lower if row[0] else f"{question} - {lower}"
        columns.append(Column(upper if not lower or plain(upper) in chosen else name, sample))

    def load(positions: Sequence[int], ids: Collection[int]) -> Cells:
        cells = grid.load(positions, ())
        found = {at: cells.columns[at][count:] for at in positions}
        return Cells(found, lambda at: cells.place(at + count))

    notes = (*grid.notes, f"took {count + 1} rows for the header")
    return replace(grid, columns=columns, load=load, notes=notes)
