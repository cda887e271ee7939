"""Which columns have a claim to a role, whatever the table's shape."""

from collections.abc import Callable, Collection

from fairseat.errors import InputError, name_some, quoted
from fairseat.tables.grid import Column, Grid, NoFit
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.layout import ID_ROLES, Wanted


def chosen_columns(grid: Grid, request: Wanted) -> dict[str, int]:
    """The columns that the user has chosen."""
    found: dict[str, int] = {}
    for role, choice in request.options.columns.items():
        at = _column_called(grid, choice)
        if at is None:
            raise NoFit(
                f"{grid.where}: found no column {quoted(choice)} for the {role} among "
                f"{listing(grid)}. Columns are numbered from 1"
            )
        if twin := next((other for other in found if found[other] == at), None):
            raise InputError(f"{grid.where}: {grid.label(at)} cannot be both {twin} and {role}")
        found[role] = at
    return found


def _column_called(grid: Grid, choice: str | int) -> int | None:
    text = str(choice)
    position = int(text) - 1 if text.isdecimal() and 0 < int(text) <= len(grid.columns) else None
    if isinstance(choice, int) and position is not None:
        return position
    spellings: list[Callable[[str], str]] = [
        str,
        column_names.plain,
        lambda name: column_names.plain(name.rpartition(".")[2]),  # a nested field by its own name
    ]
    for spelt in spellings:
        found = [at for at, one in enumerate(grid.columns) if spelt(one.name) == spelt(text) != ""]
        if len(found) > 1:
            raise InputError(
                f"{grid.where}: columns {found[0] + 1} and {found[1] + 1} are both called "
                f"{quoted(text)}; choose one by its number"
            )
        if found:
            return found[0]
    return position


def standing(column: Column, role: str) -> float | None:
    """As `names.standing`. A nested column goes by its own name, or by what holds it."""
    own, *outer = column.name.split(".")[::-1] if column.nested else [column.name]
    if own in ("key", "value") and outer and column.listed:  # a mapping of services to values
        held = [column_names.standing(outer[0], one) for one in ("service", "score", "rating")]
        fits = role == "service" if own == "key" else role in ("score", "rating")
        return column_names.VAGUE - any(one is not None for one in held) if fits else None
    if own == "id" and outer:
        return column_names.standing(outer[0], role) if role in ID_ROLES else None
    return column_names.standing(own, role)


def is_time(column: Column) -> bool:
    return standing(column, "time") is not None or cell_kinds.dates(column.sample)


def row_ids(grid: Grid, role: str, among: list[int]) -> int | None:
    """The column that says whose row it is, in a table with one row for each."""
    claims = {}
    for at in among:
        column = grid.columns[at]
        best = standing(column, role)
        if best is None:
            best = column_names.stand_in(column.name, role)
        if (
            column.name == "ID"
            and cell_kinds.rising(column.sample)
            and any(map(is_time, grid.columns))
        ):
            best = column_names.VAGUE + 1  # Microsoft Forms numbers its responses.
        # A form that does not know who answered leaves the column empty, or writes "anonymous".
        if best is not None and set(column.sample) not in ({""}, {"anonymous"}):
            claims[at] = best
    if claims:
        return min(claims, key=claims.__getitem__)
    rest = [at for at in among if any(grid.columns[at].sample) and not is_time(grid.columns[at])]
    return rest[0] if len(rest) == 1 else None


def listing(grid: Grid) -> str:
    """The columns' names, or else the first row."""
    cells = [column.name if grid.named else "".join(column.sample[:1]) for column in grid.columns]
    return name_some([cell[:40] for cell in cells if cell], 12)


def none_for(grid: Grid, request: Wanted, found: Collection[str]) -> NoFit:
    lacking = [role for role in request.layout.required if role not in found]
    usual = [f"{role} ({column_names.examples(role)} ...)" for role in lacking]
    advice = f"Say which with {request.how_to_choose(lacking[0])}"
    if "score" in lacking:
        advice += f"; ranks, where 1 is best, take {request.how_to_choose('rank')}"
    if lacking == ["rating"]:
        advice += ". Clicks or purchases alone are no ratings"
    elif len(request.ids) > 1 and len(lacking) > 1 and request.options.caller != "python":
        advice += f". A table with one row for each user takes {request.how('shape', 'SHAPE')}"
    return NoFit(
        f"{grid.where}: found no column for {' or '.join(usual)} among {listing(grid)}. {advice}"
    )
