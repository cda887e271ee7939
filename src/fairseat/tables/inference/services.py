"""Where a table has the services that the capacities name: in headers, or in columns' values."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import (
    CHOICE_WORDS,
    Distance,
    fits,
    id_distance,
    is_choice,
    is_id,
    made_up,
    ordinal,
    question_of,
    words,
)
from fairseat.tables.layout import Wanted

MARKS = ";,|\n"  # between the services in one cell
AFTER_QUESTION = re.compile(r"^|\[| [-\u2013\u2014] |: ")


Headed: TypeAlias = dict[int, tuple[str, str]]  # by column: the question, if any, and the service


class Services(NamedTuple):
    names: frozenset[str]  # empty where no capacities are known
    headed: Headed  # the columns of values under a header such as `Yoga` or `Rank these [Yoga]`
    holding: list[int]  # the columns whose values are services
    naming: list[int]  # those, and the columns that may have some. None is dropped in silence.
    piece: re.Pattern[str] | None  # finds each service in a cell, where cells may name several


def services_in(grid: Grid, wanted: Wanted, among: list[int]) -> Services:
    likely = [at for at in among if _may_hold_services(grid.columns[at], at == 0)]
    found = _look_at(grid, wanted, among, likely)
    if found.headed or found.holding:
        return found
    # Only now, as the marks under `Day 1` and `Day 2` may equal the ids of services by chance.
    alike = numbered_alike({at: grid.columns[at] for at in among})
    return _look_at(grid, wanted, among, sorted({*likely, *alike})) if alike else found


def _look_at(grid: Grid, wanted: Wanted, among: list[int], likely: list[int]) -> Services:
    cells = {at: cell_kinds.filled(grid.samples[at]) for at in likely}
    texts = {cell for column in cells.values() for cell in column}
    texts |= {piece.strip() for cell in texts for piece in re.split(f"[{MARKS}]", cell)}
    texts |= {label for name in grid.names[: cell_kinds.WIDE] for _, label in divisions(name)}
    names = wanted.services(texts)
    marked = sorted(filter(re.compile(f"[{MARKS}]").search, names), key=len, reverse=True)
    whole = "".join(rf"{re.escape(name)}(?= *(?:[{MARKS}]|$))|" for name in marked)
    piece = re.compile(rf"{whole}[^\s{MARKS}](?:[^{MARKS}]*[^\s{MARKS}])?")
    pieces = {at: [one for cell in cells[at] for one in piece.findall(cell)] for at in cells}
    # A third will do, so that a service without a capacity is an error and hides no column.
    holding = [
        at
        for at, own in pieces.items()
        if any(3 * sum(map(names.__contains__, some)) >= len(some) > 0 for some in (own, set(own)))
    ]
    several = any(pieces[at] != cells[at] for at in holding)
    naming = [at for at in likely if _may_name_services(grid.names[at], pieces[at], names)]
    headed = {} if made_up(grid.names) and not wanted.options.shape else _headed(grid, among, names)
    return Services(names, headed, holding, naming, piece if several else None)


def _headed(grid: Grid, among: list[int], names: frozenset[str]) -> Headed:
    headed = {at: ("", name) for at, name in enumerate(grid.names) if name in names}
    for at in set(among) - headed.keys():
        if found := [one for one in divisions(grid.names[at]) if one[1] in names]:
            headed[at] = found[0]
    worded = {at for at in headed.keys() & among if not cell_kinds.values(grid.samples[at])}
    # If all hold words, these are ticks, or else the error will show one.
    all_words = len(headed) > 1 and not any(
        cell_kinds.filled(grid.samples[at]) for at in headed.keys() - worded
    )
    return {at: headed[at] for at in sorted(headed) if all_words or at not in worded}


def _may_name_services(header: str, cells: list[str], names: frozenset[str]) -> bool:
    """Whether any cell is a service, or the column seems to hold some under other names."""
    if not (names and cells):
        return False
    if not names.isdisjoint(cells):
        return True
    if not cell_kinds.words(cells):
        return False
    if words(header) and set(words(header)) <= {*CHOICE_WORDS, "favourite", "favorite"}:
        return True
    lower = set(map(str.lower, names))
    return cell_kinds.mostly(
        lambda cell: cell.count(" ") < 3 and {cell.lower(), *cell.lower().split()} & lower, cells
    )


def numbered_alike(columns: dict[int, Column]) -> dict[int, int]:
    """The count of each header that differs from others only by 1, 2, 3, as `Wahl 2` does.

    They are no choices if most rows have a value twice.
    """
    series: dict[tuple[str, ...], dict[int, int]] = {}
    for at, column in columns.items():
        if (count := ordinal(column.name)) and not cell_kinds.fractions(column.sample):
            series.setdefault(question_of(column.name), {})[at] = count
    found: dict[int, int] = {}
    for question, counts in series.items():
        if question and len(counts) > 1 and {*counts.values()} == {*range(1, len(counts) + 1)}:
            rows = list(zip(*(columns[at].sample for at in counts), strict=False))
            if 2 * sum(cell_kinds.distinct(cell_kinds.filled(row)) for row in rows) > len(rows):
                found |= counts
    return {} if made_up([column.name for column in columns.values()]) else found


def divisions(name: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a question and a label, beginning with no question."""
    for mark in AFTER_QUESTION.finditer(name):
        label = name[mark.end() :].removesuffix("]" if "[" in mark[0] else "")
        yield name[: mark.start()].strip(), label.strip()


def _may_hold_services(column: Column, first: bool) -> bool:
    """Marks and years may equal the ids of services by chance, so numbers need a fitting name."""
    name, whose = column.name, id_distance(column.name, "user")
    if whose < (Distance.VAGUE if first else Distance.BARE):
        return False
    named = fits(name, "service") or is_choice(name) or (is_id(name) and whose == Distance.NO_FIT)
    return cell_kinds.words(column.sample) or (named and not cell_kinds.fractions(column.sample))
