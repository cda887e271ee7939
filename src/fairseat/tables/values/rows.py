"""Entries as checked ids and numbers, less those that are no candidates."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError, counted, quoted
from fairseat.ids.numbering import close_gaps
from fairseat.tables.grid import Grid, Place
from fairseat.tables.inference import cell_kinds
from fairseat.tables.layout import RATINGS, SCORES, SKIP, Interpretation, Wanted
from fairseat.tables.values import parsing
from fairseat.tables.values.meanings import (
    index_among,
    meanings_of,
    skipped_services,
    with_meanings,
)
from fairseat.tables.values.other_columns import OtherColumns, other_columns
from fairseat.tables.values.parsing import Numbered
from fairseat.tables.values.reshape import entries_of, is_missing, last_rows

# Recommenders rule a service out with -inf or the lowest float32, often printed with fewer digits.
MASKED = -3.4e38
PADDING = ("-1", "[PAD]")  # what fills a list that came out short


@dataclass
class Rows:
    """A table's entries. A user all of whose entries were skipped stays among the ids."""

    ids: dict[str, Numbered]
    values: np.ndarray  # empty for a list of users
    place: Place
    time: pa.ChunkedArray | None = None
    others: OtherColumns | None = None  # on request

    def __len__(self) -> int:
        return len(next(iter(self.ids.values())).numbers)

    def keep(self, kept: np.ndarray) -> None:
        at, place = np.flatnonzero(kept), self.place
        self.ids = {role: ids._replace(numbers=ids.numbers[at]) for role, ids in self.ids.items()}
        self.values, self.place = self.values[at], lambda row: place(at[row])
        self.time = None if self.time is None else self.time.take(at)


def rows_of(interpretation: Interpretation, wanted: Wanted) -> Rows:
    fields, place = entries_of(interpretation, wanted)
    role, grid = wanted.value, interpretation.grid
    with ThreadPoolExecutor(2) as pool:
        parsed = pool.map(lambda one: parsing.parse_ids(fields[one], one, grid), wanted.ids)
        rows = Rows(dict(zip(wanted.ids, parsed, strict=True)), np.empty(0), place)
    if time := fields.get("time"):
        cells = parsing.numbers_or_text(time, "time").cast(pa.string())
        rows.time = cells if time.of_entry is None else cells.take(time.of_entry)
    if role == "group":
        numbers, text, _ = parsing.parse_ids(fields[role], role, replace(grid, in_memory=False))
        rows.values = np.array([*text.to_pylist(), None], object)[numbers]
    elif role:
        cells, of_entry = parsing.numbers_or_text(fields[role], role), fields[role].of_entry
        meanings = meanings_of(cells, interpretation, wanted)
        rows.values = _numbers(cells, fields[role].place, meanings, interpretation, wanted)
        if of_entry is not None:
            rows.values, cells = rows.values[of_entry], cells.take(of_entry)
        _skip(rows, cells, SKIP in meanings.values(), interpretation, wanted)
    for side, ids in rows.ids.items():
        if len(rows) and ids.numbers.min() < 0:
            message = f"{rows.place(int(ids.numbers.argmin()))}: the {side} is missing"
            for at in interpretation.rivals[:1] if side == "user" else []:
                how = wanted.how_to_choose(side, grid.number(at))
                message += f". To go by {grid.label(at)} instead, use {how}"
            raise InputError(message)
    if role in ("group", "priority") and any(map(cell_kinds.dates, grid.samples)):
        # A form's responses, of which each user's last counts, as it does for the scores.
        rows.keep(last_rows(rows.ids["user"].numbers) == np.arange(len(rows)))
    if wanted.options.other_columns and not wanted.quiet:
        rows.others = other_columns(interpretation, wanted, rows.ids[wanted.ids[0]].text)
    return rows


def _numbers(
    cells: pa.ChunkedArray,
    place: Place,
    meanings: dict[str, float],
    interpretation: Interpretation,
    wanted: Wanted,
) -> np.ndarray:
    """NaN where a cell is no number, and SKIP where it is to be left out."""
    if meanings:
        which = index_among(cells, meanings)
        cells = pc.if_else(which < 0, cells, pa.scalar(0).cast(cells.type))
    cells = parsing.parse_ordinals(cells) if interpretation.ranks else cells
    values = parsing.parse_numbers(cells, place, wanted, interpretation.grid.decimal_comma)
    return with_meanings(values, which, meanings) if meanings else values


def _skip(
    rows: Rows,
    cells: pa.ChunkedArray,
    has_refusals: bool,
    interpretation: Interpretation,
    wanted: Wanted,
) -> None:
    """Leave out what is no entry, and refuse any other value that cannot be used."""
    values, skipped = rows.values, {}
    usable = ~np.isnan(values) if wanted.value == "capacity" else np.isfinite(values)
    if wanted.value == "priority":
        usable |= is_missing(cells)
    unit = "row" if interpretation.shape == "rows" else "entry"
    if has_refusals:
        skipped["refusal"] = values == SKIP
    if texts := skipped_services(interpretation, wanted):
        skipped[unit] = _is_among(rows.ids["service"], texts)
    if wanted.layout == SCORES:
        by_order = interpretation.by_order
        if by_order or not MASKED < values.min(initial=0) <= values.max(initial=0) < -MASKED:
            no_score = by_order | ~usable | (np.abs(values) >= -MASKED)
            skipped[f"padded {unit}"] = no_score & _is_among(rows.ids["service"], PADDING)
            skipped[f"masked {unit}"] = values <= MASKED
    if not usable.all():
        if interpretation.shape == "rows":
            header = list(map(interpretation.name, wanted.layout.required))
            skipped["repeated header"] = _repeats_header(rows, cells, header)
        if wanted.options.skip_missing and wanted.value != "capacity":
            skipped[f"empty {wanted.value}"] = is_missing(cells)
    dropped = np.zeros(len(values), bool)
    for what, flags in skipped.items():
        if count := int((flags & ~dropped).sum()):
            interpretation.notes.append(f"skipped {counted(count, what)}")
            dropped |= flags
    if not (usable := usable | dropped).all():
        row = int(usable.argmin())
        raise _unusable(rows, row, cells[row].as_py(), interpretation.grid, wanted)
    if dropped.any():
        rows.keep(~dropped)
    if dropped.any() or interpretation.shape != "rows":
        keeps_users = wanted.layout == SCORES and not np.any(skipped.get("repeated header"))
        for side in wanted.ids[keeps_users:]:
            numbers, text, own = rows.ids[side]
            numbers, used = close_gaps(numbers, len(text))
            rows.ids[side] = Numbered(numbers, text.take(used), own.take(used))


def _is_among(ids: Numbered, texts: Collection[str]) -> np.ndarray:
    return np.append(index_among(ids.text, texts) >= 0, False)[ids.numbers]


def _repeats_header(rows: Rows, cells: pa.ChunkedArray, header: list[str]) -> np.ndarray:
    """Files that were joined end to end have their headers among the rows."""
    if not (header[-1] and pa.types.is_string(cells.type)):
        return np.zeros(len(cells), bool)
    same = pc.equal(pc.utf8_trim_whitespace(cells), header[-1]).to_numpy()
    for ids, name in zip(rows.ids.values(), header, strict=False):
        same = same & (ids.numbers == pc.index(ids.text, name).as_py())
    return same


def _unusable(rows: Rows, row: int, cell: object, grid: Grid, wanted: Wanted) -> InputError:
    text = "" if cell is None else str(cell).strip()
    role, cause, hint = wanted.value, f"{quoted(text)} is not a finite number", ""
    if cell_kinds.missing(text):
        cause = f"is missing ({quoted(text)})" if text else "is missing"
        hint = f"; to skip such rows, use {wanted.how('skip_missing')}"
    if role == "capacity":
        hint = "; write inf for unlimited"
    elif wanted.layout == RATINGS and cell_kinds.dates([text]):
        hint = f", but a time. Say where the ratings are with {wanted.how_to_choose('rating')}"
    elif len(wanted.ids) > 1 and not hint:
        ways = [wanted.how("values", (text, meaning)) for meaning in ("NUMBER", "skip")]
        hint = f". Say what it means with {' or '.join(dict.fromkeys(ways))}"
    if lacking := [side for side, ids in rows.ids.items() if ids.numbers[row] < 0]:
        role, cause, hint = lacking[0], "is missing", hint * (role != "capacity")
    elif grid.in_memory:  # In a table in memory, ids are easier to find than a row's label.
        named = (f"{side} {quoted(ids.text[ids.numbers[row]])}" for side, ids in rows.ids.items())
        cause += f", for {' and '.join(named)}"
    return InputError(f"{rows.place(row)}: the {role} {cause}{hint}")
