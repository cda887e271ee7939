"""What shape a grid has: a row for each entry, lists, a form of choices, or a matrix."""

from collections.abc import Callable
from functools import partial

from fairseat.errors import InputError
from fairseat.tables.grid import Grid, NoFit
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.inference.by_name import plan_by_name
from fairseat.tables.inference.by_position import plan_by_position
from fairseat.tables.inference.cell_lists import with_cells_unpacked
from fairseat.tables.inference.forms import form_plan
from fairseat.tables.inference.matrices import matrix_plan
from fairseat.tables.inference.roles import none_for, row_ids
from fairseat.tables.inference.wide import columns_to_judge
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import SCORES, Wanted


def plan_for(grid: Grid, request: Wanted) -> Interpretation:
    """Raises NoFit if the grid is no such table."""
    if not (grid.named or any(any(column.sample) for column in grid.columns)):
        raise NoFit(f"{grid.where} is empty")
    said = request.options.shape
    two_ids = len(request.ids) > 1
    judged = columns_to_judge(grid) if two_ids else list(range(len(grid.columns)))
    finders: dict[str, Callable[[Grid, Wanted], Interpretation | None]] = {
        "lists": partial(_nested_plan, judged=judged),
        "choices": partial(form_plan, judged=judged),
        "matrix": partial(matrix_plan, judged=judged),
    }
    if said not in (None, "rows") and two_ids:
        if plan := finders.get(said or "", finders["matrix"])(grid, request):
            return plan
        raise NoFit(f"{grid.where} does not have the shape {said!r}: found no columns for it")
    nameless = not grid.named or column_names.made_up([column.name for column in grid.columns])
    flat = [at for at in judged if not (grid.columns[at].listed or grid.columns[at].nested)]
    rows, ambiguity = Interpretation(grid, "rows", {}), None
    try:
        rows = rows if nameless else plan_by_name(grid, request, flat)
    except InputError as error:  # In a form or a matrix, columns are meant to be alike.
        ambiguity = error
    if _is_complete(rows, request) and not _is_shaky(rows, request):
        return rows
    others = list(finders.values()) if two_ids else [finders["lists"]]
    for find in others if said is None else []:
        if plan := find(grid, request):
            return plan
    if _is_complete(rows, request):
        return rows
    if nameless and len(flat) == len(judged):
        return plan_by_position(grid, request)
    raise ambiguity or none_for(grid, request, rows.columns)


def _is_complete(plan: Interpretation, request: Wanted) -> bool:
    if plan.shape == "rows" and any(plan.grid.columns[at].listed for at in plan.columns.values()):
        return False
    return all(role in plan.columns for role in request.layout.required)


def _is_shaky(rows: Interpretation, request: Wanted) -> bool:
    """Whether the names may fit by chance, so that the other shapes should be tried first."""
    if len(request.ids) < 2:
        return False
    service, value = (rows.grid.columns[rows.columns[role]] for role in request.layout.required[1:])
    vague = (column_names.standing(service.name, "service") or 0) >= column_names.VAGUE
    return cell_kinds.words(value.sample) or vague or column_names.is_choice(service.name)


def _nested_plan(grid: Grid, request: Wanted, judged: list[int]) -> Interpretation | None:
    """Records within records, and lists of services with or without their scores."""
    two_ids = len(request.ids) > 1
    # Without names, a last column of numbers makes [a] an id.
    if two_ids and (grid.named or not cell_kinds.numbers(grid.columns[-1].sample)):
        grid = with_cells_unpacked(grid, judged, bare=request.options.shape == "lists")
    if not any(column.listed or column.nested for column in grid.columns):
        return None
    every = list(range(len(grid.columns)))
    plan = plan_by_name(grid, request, every)
    columns, doubts = plan.columns, plan.doubts
    if two_ids and any(column.listed for column in grid.columns):
        doubts += _complete_lists(plan, request, [at for at in every if at not in columns.values()])
    listed = {role for role, at in columns.items() if grid.columns[at].listed}
    in_order = request.layout == SCORES and "service" in listed and "score" not in listed
    if in_order and "user" in columns and "score" not in request.options.columns:
        return Interpretation(
            grid, "lists", {role: columns[role] for role in request.ids}, True, doubts
        )
    plan = Interpretation(grid, "lists" if listed else "rows", columns, plan.ranks, doubts)
    return plan if _is_complete(plan, request) else None


def _complete_lists(plan: Interpretation, request: Wanted, free: list[int]) -> tuple[str, ...]:
    """Give the roles that no name fills to the only columns that could; return any doubt."""
    grid, columns, value = plan.grid, plan.columns, request.layout.required[-1]
    lists = [at for at in free if grid.columns[at].listed]
    doubts: tuple[str, ...] = ()
    if "service" not in columns and not lists and value in columns:
        column = grid.columns[columns[value]]  # `prediction` may name the services themselves.
        if column.listed and not cell_kinds.fractions(column.sample):
            columns["service"] = columns.pop(value)
    if "service" not in columns and len(lists) in (1, 1 + (value not in columns)):
        columns["service"] = at = lists.pop(0)
        steps = grid.columns[at].name.split(".")
        if all(column_names.standing(step, "service") is None for step in steps):
            doubts = (
                f"took the lists in {grid.label(at)} for the services. If that is wrong, say so "
                f"with {request.how_to_choose('service')}",
            )
    if value not in columns and len(lists) == 1 and "service" in columns:
        service, other = grid.columns[columns["service"]], grid.columns[lists[0]]
        together = other.nested and other.name.split(".")[:-1] == service.name.split(".")[:-1]
        in_pairs = together and other.name.endswith(".2")
        if service.listed and (in_pairs or cell_kinds.fractions(other.sample)):
            columns[value] = lists[0]
    if "user" not in columns:
        at_user = row_ids(grid, "user", [at for at in free if not grid.columns[at].listed])
        if at_user is not None:
            columns["user"] = at_user
    return doubts
