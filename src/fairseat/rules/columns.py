"""Finding the ids, columns and values that rules name, among the users or among the services."""

import logging
from collections.abc import Collection, Sequence
from itertools import product, takewhile
from typing import Protocol

import numpy as np
import pandas as pd
from scipy import sparse

from fairseat.core.problem import UNLIMITED
from fairseat.errors import InputError, did_you_mean, quoted
from fairseat.rules.bounds import ones_at
from fairseat.rules.reading import Selection, Word

logger = logging.getLogger(__name__)

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAYS = ("", "%Y-%m-%d ", "%d.%m.%Y ", "%d/%m/%Y ", "%m/%d/%Y ", "%d/%m/%y ", "%m/%d/%y ")
CLOCKS = ("%H:%M", "%H:%M:%S", "%H.%M", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p", "")
TIME_FORMATS = ("ISO8601", *filter(None, ((a + b).strip() for a, b in product(DAYS, CLOCKS))))
IF_ABSENT = ". If that is right, and they are only absent, add them to the table of groups"


class Table(Protocol):
    """The reader's `OtherColumns`: text, by id. It may have ids that are not in the round."""

    @property
    def frame(self) -> pd.DataFrame: ...
    @property
    def source(self) -> str: ...
    def get(self, name: str) -> pd.Series | None: ...


class Columns:
    """Arrays follow `ids`: first the `count` of the round, and then the others in the tables.

    The users' first table is the round's answers, which lack whoever is absent. The tables
    `elsewhere`, such as those of other rounds, only show that an id or a value exists.
    """

    def __init__(
        self, kind: str, ids: pd.Index, tables: Sequence[Table], elsewhere: Sequence[Table] = ()
    ) -> None:
        self.kind, self.count, self._tables, self._elsewhere = kind, len(ids), tables, elsewhere
        self.ids = ids.append([table.frame.index for table in tables]).unique()

    def values(self, column: Word) -> list[list[str]]:
        """Each id's values, from the first table that has any."""
        found: list[list[str]] = [[] for _ in self.ids]
        for cells in self._find(column).values():
            for at, cell in enumerate(cells.reindex(self.ids, fill_value="").tolist()):
                found[at] = found[at] or _split(cell)
        return found

    def groups(self, column: Word | None) -> tuple[sparse.csr_array, pd.Index]:
        """Ids x values, with 1 where an id has a value; and the values. None stands for the ids."""
        cells = pd.Series(self.values(column) if column else self.ids, dtype=object).explode()
        cells = cells.dropna().reset_index().drop_duplicates().to_numpy()
        numbers, names = pd.factorize(cells[:, 1], sort=True)
        return ones_at(cells[:, 0].astype(int), numbers, len(self.ids), len(names)), pd.Index(names)

    def numbers(self, amount: Word | None) -> np.ndarray:
        """A number or a column of them, with NaN where there is none."""
        if amount is None or amount.is_number:
            return np.full(len(self.ids), min(float(amount.text), UNLIMITED) if amount else np.nan)
        cells = pd.Series([";".join(own) or None for own in self.values(amount)], dtype=object)
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float).clip(max=UNLIMITED)
        for at in np.flatnonzero(cells.notna() & ((numbers < 0) | (numbers != numbers.round()))):
            raise self.bad_cell(amount, at, "is not a whole number, 0 or more")
        return numbers

    def select(self, selection: Selection) -> np.ndarray:
        chosen = np.ones(len(self.ids), np.bool_)
        for column, words in selection.items():
            groups, known = self.groups(column)
            chosen &= groups @ known.isin([word.text for word in words]) > 0
            for word in (word for word in words if word.text not in known):
                self._require_value(column, word, known) if column else self.require_id(word)
        return chosen

    def require_id(self, word: Word, may_be_new: bool = False) -> None:
        """An id that `may_be_new` is refused only if it looks like a slip for another."""
        tables = [*self._tables, *self._elsewhere]
        if not any(word.text in table.frame.index for table in tables):
            known = {one for table in tables for one in table.frame.index.tolist()}
            self._refuse(word, self.kind, known, [one.source for one in self._tables], may_be_new)

    def overlaps(self, start: Word, end: Word) -> sparse.csr_array:
        """The round's services x the moments at which any starts, with 1 where one is under way."""
        starts, ends = self.values(start)[: self.count], self.values(end)[: self.count]
        for at in np.flatnonzero([len(a) != len(b) for a, b in zip(starts, ends, strict=True)]):
            raise self.bad_cell(end, at, f"does not give one end for each {quoted(start.text)}")
        owners = np.repeat(np.arange(self.count), list(map(len, starts)))
        times = _as_times(pd.Series([one for own in starts + ends for one in own], dtype=str))
        for side, at in np.argwhere(pd.isna(times)):
            advice = "write all times alike, as 2026-05-04 09:30, Mon 09:30, 09:30 or 9"
            raise self.bad_cell((start, end)[side], owners[at], f"cannot be read; {advice}")
        for at in owners[times[1] <= times[0]]:
            raise self.bad_cell(end, at, "is not after its start; past midnight, give the days too")
        moments = np.unique(times[0])
        under_way, moment = np.nonzero(
            (times[0, :, None] <= moments) & (moments < times[1, :, None])
        )
        return ones_at(owners[under_way], moment, self.count, len(moments)).minimum(1)

    def bad_cell(self, column: Word, at: int | np.integer, fault: str) -> InputError:
        return InputError(
            f"{' or '.join(self._find(column))}, column {quoted(column.text)}, {self.kind} "
            f"{quoted(self.ids[at])}: {quoted(';'.join(self.values(column)[at]))} {fault} "
            f"(for {column.place})"
        )

    def _find(self, column: Word) -> dict[str, pd.Series]:
        """The column in each table that has it, by the table's name."""
        found = {table.source: table.get(column.text) for table in self._tables}
        if all(cells is None for cells in found.values()):
            hint = did_you_mean(column.text, [name for one in self._tables for name in one.frame])
            fault = f"no column {quoted(column.text)} in {' or '.join(found)}"
            raise InputError(f"{column.place}: {fault}{hint}")
        return {source: cells for source, cells in found.items() if cells is not None}

    def _require_value(self, column: Word, word: Word, known: pd.Index) -> None:
        others = (table.get(column.text) for table in self._elsewhere)
        cells = {cell for one in others if one is not None for cell in one.tolist()}
        values, sources = {*known, *_split(";".join(cells))}, list(self._find(column))
        if word.text not in values:
            what = f"{self.kind} whose {quoted(column.text)} is"
            only_answers = self.kind == "user" and sources == [self._tables[0].source]
            self._refuse(word, what, values, sources, may_be_new=only_answers)
            logger.warning("%s: no %s %s in this round.", word.place, what, quoted(word.text))

    def _refuse(
        self, word: Word, what: str, known: Collection[str], sources: list[str], may_be_new: bool
    ) -> None:
        slips = sorted(one for one in known if _is_slip(word.text, one))
        if slips or not may_be_new:
            hint = did_you_mean(word.text, slips or known)
            hint = hint or "".join(f" (did you mean {quoted(one)}?)" for one in slips[:1])
            fault = f"no {what} {quoted(word.text)} in {' or '.join(dict.fromkeys(sources))}"
            raise InputError(f"{word.place}: {fault}{hint}{IF_ABSENT * (self.kind == 'user')}")


def _split(cell: str) -> list[str]:
    return list(filter(None, map(str.strip, cell.split(";"))))


def _is_slip(one: str, other: str) -> bool:
    """Whether they differ only in case, or within a word in one letter or in the order of two."""
    one, other, beside = one.casefold(), other.casefold(), ""
    for _ in ("start", "end"):
        shared = "".join(
            a for a, b in takewhile(lambda two: two[0] == two[1], zip(one, other, strict=False))
        )
        one, other = one[len(shared) :][::-1], other[len(shared) :][::-1]
        beside += shared[-1:]
    near = max(len(one), len(other)) == 1 or (len(one) == 2 and one == other[::-1])
    return one == other or (near and any(map(str.isalpha, beside)) and not (one + other).isdigit())


def _as_times(cells: pd.Series) -> np.ndarray:
    """A row of starts and one of ends, in the format that fits most of them.

    Where day and month could be swapped, the reading with the shorter services is taken.
    """
    if cells.str.fullmatch(r"\d+(\.\d+)?").all():
        return cells.to_numpy(float).reshape(2, -1)
    for number, day in enumerate(WEEKDAYS, 1):
        cells = cells.str.replace(rf"(?i)^{day}[a-z]*\.?", f"2024-01-0{number}", regex=True)
    readings = (pd.to_datetime(cells, format=f, errors="coerce", utc=True) for f in TIME_FORMATS)
    times = min(
        (one.to_numpy("datetime64[s]").reshape(2, -1) for one in readings),
        key=lambda times: (np.isnat(times).sum(), abs(times[1] - times[0]).sum()),
    )
    if (times == times.astype("datetime64[D]")).all():  # Days alone include the last one.
        times = np.stack([times[0], times[1] + np.timedelta64(1, "D")])
    return times
