"""Tables with one column of services, which only the capacities may have shown to be such."""

from fairseat.errors import name_some
from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.by_name import roles_by_name
from fairseat.tables.inference.column_names import (
    Distance,
    distance,
    fits,
    is_id,
)
from fairseat.tables.inference.roles import chosen_columns, is_time, none_for, says_whose
from fairseat.tables.inference.services import Services
from fairseat.tables.inference.users import settle_user
from fairseat.tables.layout import SCORES, Interpretation, Wanted

FEW_WORDS = 7  # as many as a scale from yes to no may have


def as_service_column(
    grid: Grid, wanted: Wanted, judged: list[int], services: Services
) -> Interpretation | None:
    """One column of services. Without scores beside it, all wishes are equal."""
    chosen = chosen_columns(grid, wanted)
    holding = [chosen["service"]] if "service" in chosen else services.holding
    if services.names and not holding:  # so that the error is about the capacities
        holding = [at for at in judged if distance(grid.names[at], "service") <= Distance.SURE]
    if wanted.layout != SCORES or len(holding) != 1 or not (grid.named or len(judged) == 2):
        return None
    found = roles_by_name(grid, wanted.choosing({"service": holding[0] + 1}), judged)
    found.columns.pop("user", None)
    others = [at for at in judged if at not in found.columns.values()]
    if not settle_user(found, wanted, others, form="score" not in found.columns):
        return None
    whose = grid.columns[found.columns["user"]]
    unlikely = cell_kinds.numbers(whose.sample) or fits(whose.name, "service")
    if unlikely and not ("user" in chosen or says_whose(whose, "user")):
        return None
    if "score" in found.columns:
        return found
    found.by_name = grid.named
    rest = [grid.columns[at] for at in others if at != found.columns["user"]]
    sure = distance(found.name("service"), "service") <= Distance.SURE
    responses = any(map(is_time, rest)) and not sure
    once = responses and cell_kinds.varied(whose.sample)
    if any(_may_be_scores(one, once) for one in rest):
        raise none_for(grid, wanted, wanted.ids)
    found.ranks = False
    found.warnings += [
        f"took all wishes for equal, and left out {grid.label(at)}, which holds "
        f"{name_some(sorted(set(cell_kinds.filled(grid.samples[at]))))}. If it says how much a "
        f"service is wanted, use {wanted.how_to_choose('score', at + 1)}"
        for at in others
        if at not in (found.columns["user"], *services.naming) and _may_be_answers(found, at)
    ]
    if responses and not wanted.options.shape:
        found.shape, found.spread = "choices", {found.columns.pop("service"): "1"}
    return found


def _may_be_answers(found: Interpretation, at: int) -> bool:
    """A few repeated words, such as yes, maybe and conflict, which are no id's other name."""
    column, cells = found.grid.columns[at], cell_kinds.filled(found.grid.samples[at])
    if says_whose(column, "user") or is_time(column) or fits(column.name, "group"):
        return False
    is_name = len(set(cells)) > 1 and any(
        cell_kinds.determines(ids, column.sample) and cell_kinds.determines(column.sample, ids)
        for ids in (found.grid.samples[own] for own in found.columns.values())
    )
    few = len(set(cells)) <= FEW_WORDS and not (is_name or cell_kinds.distinct(cells))
    answers = {*map(str.lower, cells)} & {"yes", "no"}
    return cell_kinds.words(cells) and bool(few or answers)


def _may_be_scores(column: Column, in_form: bool) -> bool:
    name, cells = column.name, column.sample
    if min(distance(name, "score"), distance(name, "rank")) < Distance.BARE:
        return True
    aside = in_form or is_time(column) or is_id(name) or fits(name, "group", "priority")
    return cell_kinds.numbers(cells) and not aside
