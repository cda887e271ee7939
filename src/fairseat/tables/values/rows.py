"""Entries as checked ids and numbers, less those that are no candidates."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError, quoted
from fairseat.ids.numbering import close_gaps
from fairseat.tables.grid import Place, counted
from fairseat.tables.inference import cell_kinds
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import RATINGS, SCORES, Wanted
from fairseat.tables.values.parsing import Numbered, as_numbers_or_text, parse_ids, parse_numbers
from fairseat.tables.values.reshape import Entries, is_missing

# Recommenders rule a service out with -inf or the lowest float32, often printed with fewer digits.
MASKED = -3.4e38
PADDING = ("-1", "[PAD]")  # what fills a list that came out short


@dataclass
class Rows:
    """A user all of whose entries were skipped stays among the ids."""

    ids: dict[str, Numbered]
    values: np.ndarray  # empty for a list of users
    place: Place
    time: pa.ChunkedArray | None = None
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(next(iter(self.ids.values())).numbers)

    def keep(self, kept: np.ndarray) -> None:
        at, place = np.flatnonzero(kept), self.place
        self.ids = {role: ids._replace(numbers=ids.numbers[at]) for role, ids in self.ids.items()}
        self.values, self.place = self.values[at], lambda row: place(at[row])
        self.time = None if self.time is None else self.time.take(at)


def rows_of(entries: Entries, plan: Interpretation, request: Wanted) -> Rows:
    fields, role, grid = entries.fields, request.value, plan.grid
    with ThreadPoolExecutor(2) as pool:
        parsed = pool.map(lambda one: parse_ids(fields[one], one, grid), request.ids)
        rows = Rows(dict(zip(request.ids, parsed, strict=True)), np.empty(0), entries.place)
    if time := fields.get("time"):
        cells = as_numbers_or_text(time, "time").cast(pa.string())
        rows.time = cells if time.of_entry is None else cells.take(time.of_entry)
    if role:
        _, place, of_entry, _ = fields[role]
        cells = as_numbers_or_text(fields[role], role)
        rows.values = parse_numbers(cells, place, request, grid.decimal_comma)
        if of_entry is not None:
            rows.values, cells = rows.values[of_entry], cells.take(of_entry)
        _skip(rows, cells, plan, request)
    for side, ids in rows.ids.items():
        if len(rows) and ids.numbers.min() < 0:
            raise InputError(f"{rows.place(int(ids.numbers.argmin()))}: the {side} is missing")
    return rows


def _skip(rows: Rows, cells: pa.ChunkedArray, plan: Interpretation, request: Wanted) -> None:
    """Leave out what is no entry, and refuse any other value that cannot be used."""
    values, skipped = rows.values, {}
    usable = ~np.isnan(values) if request.value == "capacity" else np.isfinite(values)
    unit = "row" if plan.shape == "rows" else "entry"
    if request.layout == SCORES:
        by_order = plan.ranks and "score" not in plan.columns and plan.shape in ("lists", "choices")
        if by_order or not MASKED < values.min(initial=0) <= values.max(initial=0) < -MASKED:
            no_score = by_order | ~usable | (np.abs(values) >= -MASKED)
            skipped[f"padded {unit}"] = no_score & _is_padding(rows.ids["service"])
            skipped[f"masked {unit}"] = values <= MASKED
    if not usable.all():
        skipped["repeated header"] = _repeats_header(rows, cells, plan, request)
        if request.options.skip_missing and request.value != "capacity":
            skipped[f"empty {request.value}"] = is_missing(cells)
    dropped = np.zeros(len(values), bool)
    for what, flags in skipped.items():
        if count := int((flags & ~dropped).sum()):
            rows.notes.append(f"skipped {counted(count, what)}")
            dropped |= flags
    if not (usable := usable | dropped).all():
        raise _unusable(rows, cells, int(usable.argmin()), plan, request)
    if dropped.any():
        rows.keep(~dropped)
    if dropped.any() or plan.shape != "rows":
        keeps_users = request.layout == SCORES and not np.any(skipped.get("repeated header"))
        for side in request.ids[keeps_users:]:
            numbers, text, own = rows.ids[side]
            numbers, used = close_gaps(numbers, len(text))
            rows.ids[side] = Numbered(numbers, text.take(used), own.take(used))


def _is_padding(services: Numbered) -> np.ndarray:
    padding = pc.is_in(services.text, pa.array(PADDING)).to_numpy(zero_copy_only=False)
    return np.append(padding, False)[services.numbers]


def _repeats_header(
    rows: Rows, cells: pa.ChunkedArray, plan: Interpretation, request: Wanted
) -> np.ndarray:
    """Files that were joined end to end have their headers among the rows."""
    if plan.shape != "rows" or not pa.types.is_string(cells.type) or not plan.grid.named:
        return np.zeros(len(cells), bool)
    name = {role: plan.grid.columns[at].name for role, at in plan.columns.items()}
    same = pc.equal(pc.utf8_trim_whitespace(cells), name[request.value or ""]).to_numpy()
    for role, ids in rows.ids.items():
        same = same & (ids.numbers == pc.index(ids.text, name[role]).as_py())
    return same


def _unusable(
    rows: Rows, cells: pa.ChunkedArray, row: int, plan: Interpretation, request: Wanted
) -> InputError:
    cell = cells[row].as_py()
    text = "" if cell is None else str(cell).strip()
    role, cause, hint = request.value, f"{quoted(text)} is not a finite number", ""
    if cell_kinds.missing(text):
        cause = f"is missing ({quoted(text)})" if text else "is missing"
        hint = f"; to skip such rows, use {request.how('skip_missing')}"
    if role == "capacity":
        hint = "; write inf for unlimited"
    elif request.layout == RATINGS and cell_kinds.dates([text]):
        hint = f", but a time. Say where the ratings are with {request.how_to_choose('rating')}"
    if lacking := [side for side, ids in rows.ids.items() if ids.numbers[row] < 0]:
        role, cause, hint = lacking[0], "is missing", hint * (role != "capacity")
    elif plan.grid.in_memory:  # A row's label is harder to find there than its ids.
        named = (f"{side} {quoted(ids.text[ids.numbers[row]])}" for side, ids in rows.ids.items())
        cause += f", for {' and '.join(named)}"
    return InputError(f"{rows.place(row)}: the {role} {cause}{hint}")
