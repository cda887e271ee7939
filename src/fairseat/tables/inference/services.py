"""Where a table has the services that the capacities name: in headers, or in columns' values."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import (
    Distance,
    fits,
    id_distance,
    is_choice,
    is_id,
    made_up,
)
from fairseat.tables.layout import Wanted

MARKS = ";,|\n"  # between the services in one cell
AFTER_QUESTION = re.compile(r"^|\[| [-\u2013\u2014] |: ")


Headed: TypeAlias = dict[int, tuple[str, str]]  # by column: the question, if any, and the service


class Services(NamedTuple):
    names: frozenset[str]  # empty where no capacities are known
    headed: Headed  # the columns of values under a header such as `Yoga` or `Rank these [Yoga]`
    holding: list[int]  # the columns whose values are services
    piece: re.Pattern[str] | None  # finds each service in a cell, where cells may name several


def services_in(grid: Grid, wanted: Wanted, among: list[int]) -> Services:
    cells = {
        at: cell_kinds.filled(grid.samples[at])
        for at in among
        if _may_hold_services(grid.columns[at], at == 0)
    }
    texts = {cell for column in cells.values() for cell in column}
    texts |= {piece.strip() for cell in texts for piece in re.split(f"[{MARKS}]", cell)}
    texts |= {label for name in grid.names[: cell_kinds.WIDE] for _, label in divisions(name)}
    names = wanted.services(texts)
    headed = {at: ("", name) for at, name in enumerate(grid.names) if name in names}
    for at in set(among) - headed.keys():
        if found := [one for one in divisions(grid.names[at]) if one[1] in names]:
            headed[at] = found[0]
    worded = {at for at in headed.keys() & among if not cell_kinds.values(grid.samples[at])}
    if made_up(grid.names) and not wanted.options.shape:
        headed = {}
    elif not 1 < len(worded) == len(headed):  # If all hold words, the error will show one.
        headed = {at: headed[at] for at in headed if at not in worded}
    marked = sorted(filter(re.compile(f"[{MARKS}]").search, names), key=len, reverse=True)
    whole = "".join(rf"{re.escape(name)}(?= *(?:[{MARKS}]|$))|" for name in marked)
    piece = re.compile(rf"{whole}[^\s{MARKS}](?:[^{MARKS}]*[^\s{MARKS}])?")
    pieces = {at: [one for cell in cells[at] for one in piece.findall(cell)] for at in cells}
    # A third will do, so that a service without a capacity is an error and hides no column.
    holding = [
        at for at, own in pieces.items() if 3 * sum(map(names.__contains__, own)) >= len(own) > 0
    ]
    several = any(pieces[at] != cells[at] for at in holding)
    return Services(names, dict(sorted(headed.items())), holding, piece if several else None)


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
