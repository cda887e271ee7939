"""Choices: a row for each user, with `1st choice, 2nd choice ...` or `item 1, score 1 ...`."""

import re

from fairseat.errors import InputError, name_some
from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.inference.column_names import fits, is_choice
from fairseat.tables.inference.roles import chosen_columns, none_for, row_ids
from fairseat.tables.layout import SCORES, Interpretation, Wanted


def as_choices(grid: Grid, wanted: Wanted, judged: list[int]) -> Interpretation | None:
    if wanted.layout != SCORES:
        return None
    chosen, said = chosen_columns(grid, wanted), wanted.options.shape == "choices"
    free = {
        at: grid.columns[at]
        for at in (range(len(grid.columns)) if said else judged)
        if at not in chosen.values() and not grid.columns[at].listed
    }
    ranks = {
        at: column_names.ordinal(one.name) or 0 for at, one in free.items() if is_choice(one.name)
    }
    scores = {rank: at for at, rank in _numbered(free, "score").items() if at not in ranks}
    if not ranks:  # `Course 1` is a choice, unless it is the id of a matrix's column.
        ranks = _numbered(free, "service")
        if not (said or scores or _hold_ids([free[at].sample for at in ranks])):
            return None
    if not said and (set(chosen) - {"user"} or all(_holds_values(free[at]) for at in ranks)):
        return None
    if not said and len(ranks) == 1 and "choice" not in column_names.words(free[min(ranks)].name):
        return None
    others = [at for at in free if at not in ranks and at not in scores.values()]
    user = chosen.get("user", row_ids(grid, "user", others))
    if not ranks:
        user = user or 0
        ranks = {at: at for at in free if at > user}
    if user is None:
        raise none_for(grid, wanted, ["service", "score"])
    if len(set(ranks.values())) < len(ranks):
        raise InputError(
            f"{grid.where}: the columns {name_some([free[at].name for at in ranks], 8)} hold "
            "several rankings. Keep the columns of one"
        )
    order = sorted(ranks, key=ranks.__getitem__)
    paired = [scores[ranks[at]] for at in order] if scores.keys() == {*ranks.values()} else []
    spread = {at: str(rank) for rank, at in enumerate(order, 1)}
    return (
        Interpretation(grid, "choices", {"user": user}, not paired, spread, paired)
        if order
        else None
    )


def _numbered(columns: dict[int, Column], role: str) -> dict[int, int]:
    """The count in each name such as `item_2`."""
    found = {at: re.fullmatch(r"(.*?)[\W_]*(\d{1,3})", one.name) for at, one in columns.items()}
    return {at: int(match[2]) for at, match in found.items() if match and fits(match[1], role)}


def _hold_ids(samples: list[list[str]]) -> bool:
    """Words, or numbers beyond any usual scale of which no row has one twice."""
    rows = [cell_kinds.filled(row) for row in zip(*samples, strict=False)]
    large = any(
        cell.isdecimal() and len(cell) > 2 and cell != "100" for row in rows for cell in row
    )
    return any(map(cell_kinds.words, samples)) or (large and all(map(cell_kinds.distinct, rows)))


def _holds_values(column: Column) -> bool:
    """Under `Option 1`, scores or ranks make it a service in a matrix."""
    marks = cell_kinds.mostly(re.compile(r"-?0[.,]\d+|\d([.,]\d\d?)?").fullmatch, column.sample)
    return cell_kinds.ordinals(column.sample) or (marks and cell_kinds.fractions(column.sample))
