"""What all shapes share in giving columns their roles: the caller's choices, and fitting names."""

import re
from collections.abc import Collection

from fairseat.errors import InputError, name_some, quoted
from fairseat.tables.grid import Column, Grid, NoFit
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.inference.column_names import Distance, distance, fits, id_distance, plain
from fairseat.tables.layout import ID_ROLES, Wanted


def chosen_columns(grid: Grid, wanted: Wanted) -> dict[str, int]:
    """The columns that the user has chosen."""
    found: dict[str, int] = {}
    for role, choice in wanted.options.columns.items():
        at = column_called(grid, choice)
        if at is None:
            raise NoFit(
                f"{grid.where}: found no column {quoted(choice)} for the {role} among "
                f"{listing(grid)}. Columns are numbered from 1"
            )
        if twin := next((other for other in found if found[other] == at), None):
            raise InputError(f"{grid.where}: {grid.label(at)} cannot be both {twin} and {role}")
        found[role] = at
    return found


def reserved_columns(grid: Grid, wanted: Wanted) -> set[int]:
    """Case, spaces and punctuation do not matter, unless a column has the very name."""
    found: set[int] = set()
    for name in wanted.options.reserved:
        spelt = str if name in grid.names else plain
        found.update(at for at, own in enumerate(grid.names) if spelt(own) == spelt(name) != "")
    return found


def without_reserved(grid: Grid, wanted: Wanted) -> Grid:
    if reserved := reserved_columns(grid, wanted):
        reserved -= {column_called(grid, name) for name in wanted.chosen_names}
    return grid.without(reserved)


def column_called(grid: Grid, choice: str | int) -> int | None:
    text = str(choice)
    position = int(text) - 1 if text.isdecimal() and 0 < int(text) <= len(grid.columns) else None
    if isinstance(choice, int) and position is not None:
        return position
    # A nested field also goes by its own name.
    for spelt in (str, plain, lambda name: plain(name.rpartition(".")[2])):
        found = [at for at, name in enumerate(grid.names) if spelt(name) == spelt(text) != ""]
        if len(found) > 1:
            raise InputError(
                f"{grid.where}: columns {found[0] + 1} and {found[1] + 1} are both called "
                f"{quoted(text)}; choose one by its number"
            )
        if found:
            return found[0]
    return position


def column_distance(column: Column, role: str) -> float:
    """As `distance`. A nested column goes by its own name, or by that of what holds it."""
    own, *outer = column.name.split(".")[::-1] if column.nested else [column.name]
    if own in ("key", "value") and outer and column.listed:  # a mapping of services to values
        if role not in (("service",) if own == "key" else ("score", "rating")):
            return Distance.NO_FIT
        return Distance.NAMED if fits(outer[0], "service", "score", "rating") else Distance.VAGUE
    if own == "id" and outer:
        return distance(outer[0], role) if role in ID_ROLES else Distance.NO_FIT
    return distance(own, role)


def distances(grid: Grid, role: str, among: list[int], only_id: bool = False) -> dict[int, float]:
    """The columns whose names fit a role, nearest first. `only_id` is as for `id_distance`."""
    found = {at: column_distance(grid.columns[at], role) for at in among}
    if only_id:
        found |= {
            at: id_distance(grid.names[at], role) for at in among if found[at] == Distance.NO_FIT
        }
    return {
        at: found[at] for at in sorted(found, key=found.__getitem__) if found[at] < Distance.NO_FIT
    }


def is_time(column: Column) -> bool:
    return column_distance(column, "time") < Distance.NO_FIT or cell_kinds.dates(column.sample)


def rows_name(column: Column) -> str:
    """A corner such as `Student \\ Project` names the rows first."""
    return re.split(r"\s*[\\/]\s*", column.name)[0]


def says_whose(column: Column, role: str) -> bool:
    return id_distance(rows_name(column), role) < Distance.NO_FIT


def listing(grid: Grid) -> str:
    """The columns' names, or else the first row."""
    cells = [column.name if grid.named else "".join(column.sample[:1]) for column in grid.columns]
    return name_some([cell[:40] for cell in cells if cell], 12)


def none_for(grid: Grid, wanted: Wanted, found: Collection[str]) -> NoFit:
    lacking = [role for role in wanted.layout.required if role not in found]
    usual = [f"{role} ({column_names.examples(role)} ...)" for role in lacking]
    advice = f"Say which with {wanted.how_to_choose(lacking[0])}"
    if "score" in lacking:
        advice += f"; ranks, where 1 is best, take {wanted.how_to_choose('rank')}"
    if lacking == ["rating"]:
        advice += ". Clicks or purchases alone are no ratings"
    elif len(wanted.ids) > 1 and len(lacking) > 1 and wanted.options.caller != "python":
        advice += f". A table with one row for each user takes {wanted.how('shape', 'SHAPE')}"
    return NoFit(
        f"{grid.where}: found no column for {' or '.join(usual)} among {listing(grid)}. {advice}"
    )
