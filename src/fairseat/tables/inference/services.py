"""Where a table has the services that the capacities name: in headers, or in columns' values."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import Distance, fits, id_distance, is_choice, is_id
from fairseat.tables.layout import Wanted

MARKS = ";,|\n"  # between the services in one cell
AFTER_QUESTION = re.compile(r"^|\[| - |: ")


class Services(NamedTuple):
    names: frozenset[str]  # empty where no capacities are known
    holding: list[int]  # the columns whose values are services
    piece: re.Pattern[str] | None  # finds each service in a cell, where cells may name several

    def heading(self, name: str) -> tuple[str, str] | None:
        """The question, if any, and the service of a header such as `Rank these [Yoga]`."""
        return next((parts for parts in divisions(name) if parts[1] in self.names), None)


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
    marked = sorted(filter(re.compile(f"[{MARKS}]").search, names), key=len, reverse=True)
    whole = "".join(rf"{re.escape(name)}(?= *(?:[{MARKS}]|$))|" for name in marked)
    piece = re.compile(rf"{whole}[^\s{MARKS}](?:[^{MARKS}]*[^\s{MARKS}])?")
    pieces = {at: [one for cell in cells[at] for one in piece.findall(cell)] for at in cells}
    holding = [at for at in cells if names and cell_kinds.mostly(names.__contains__, pieces[at])]
    return Services(
        names, holding, piece if any(pieces[at] != cells[at] for at in holding) else None
    )


def divisions(name: str) -> Iterator[tuple[str, str]]:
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
