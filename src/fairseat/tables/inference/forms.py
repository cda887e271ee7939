"""Forms: services as `1st choice, 2nd choice ...`, as `item 1, score 1 ...`, or in one cell."""

import re

from fairseat.errors import InputError, name_some
from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import (
    CHOICE_WORDS,
    ORDINALS,
    asks_for_order,
    fits,
    is_choice,
    ordinal,
    words,
)
from fairseat.tables.inference.roles import chosen_columns, none_for, says_whose
from fairseat.tables.inference.services import Services
from fairseat.tables.inference.users import settle_user
from fairseat.tables.layout import SCORES, Interpretation, Wanted


def as_choices(
    grid: Grid, wanted: Wanted, judged: list[int], services: Services
) -> Interpretation | None:
    chosen, said = chosen_columns(grid, wanted), wanted.options.shape is not None
    if wanted.layout != SCORES or (not said and set(chosen) - {"user"}):
        return None
    # Under `Choice [1]`, services make a choice. Under `Rank these [1]`, they are a grid's ranks.
    in_grid = {
        at for at in services.headed if at not in services.holding or asks_for_order(grid.names[at])
    }
    among = range(len(grid.columns)) if said else [at for at in judged if at not in in_grid]
    free = {
        at: grid.columns[at]
        for at in among
        if at != chosen.get("user") and not (grid.columns[at].listed or grid.is_blank(at))
    }
    ranks = {at: ordinal(one.name) or 0 for at, one in free.items() if is_choice(one.name)}
    scores = {rank: at for at, rank in _numbered(free, "score").items() if at not in ranks}
    if not ranks:  # `Course 1` is a choice, unless it is the id of a matrix's column.
        ranks = _numbered(free, "service")
        ranks = ranks if said or scores or _hold_ids([free[at].sample for at in ranks]) else {}
    if not said and all(_holds_values(free[at]) for at in ranks):
        ranks = {}
    named = len(ranks) > 1 or any("choice" in words(free[at].name) for at in ranks)
    holding = [at for at in services.holding if at in free]
    evident = len(holding) >= (1 if services.piece else 2) and len(services.headed) < 2
    if not (said or named or evident):
        return None
    if said and holding and not ranks:  # A late choice may be empty throughout the sample.
        holding += [at for at in free if at > holding[0] and not any(free[at].sample)]
    ranks = {chosen["service"]: 1} if "service" in chosen else _with_services(free, ranks, holding)
    found = Interpretation(grid, "choices", {}, piece=services.piece, by_name=said or grid.named)
    others = [at for at in free if at not in ranks and at not in scores.values()]
    among = others if ranks else [at for at in others if says_whose(free[at], "user")]
    has_user = settle_user(found, wanted, among, form=True)
    if not (said or named or (has_user and _is_form(grid, found.columns["user"], others))):
        return None
    if not ranks:
        user = found.columns.setdefault("user", 0)
        ranks = {at: at for at in free if at > user}
    elif not has_user:
        raise none_for(grid, wanted, ["service", "score"])
    if len(set(ranks.values())) < len(ranks):
        raise InputError(
            f"{grid.where}: the columns {name_some([free[at].name for at in ranks], 8)} hold "
            "several rankings. Keep the columns of one"
        )
    order = sorted(ranks, key=ranks.__getitem__)
    found.spread = {at: str(rank) for rank, at in enumerate(order, 1)}
    found.paired = [scores[ranks[at]] for at in order] if scores.keys() == {*ranks.values()} else []
    found.ranks = wanted.options.ranks or not found.paired
    if found.piece and len(order) == 1 and not (said or wanted.options.ranks):
        lists = {frozenset(found.piece.findall(cell)) for cell in grid.samples[order[0]] if cell}
        # Boxes that were ticked have no order. A question that ranks has everybody name all.
        found.ranks = asks_for_order(grid.names[order[0]]) or lists == {services.names}
        if not found.ranks:
            found.warnings.append(
                f"took the services in each cell of {grid.label(order[0])} for equal wishes. If "
                f"the first is liked best, say so with {wanted.how('ranks')}"
            )
    found.warnings += [
        f"left out {grid.label(at)}, which names services. If it is a choice, number it as such"
        for at in holding
        if at not in (*ranks, found.columns["user"], *found.rivals) and "service" not in chosen
    ]
    return found if order else None


def _is_form(grid: Grid, user: int, others: list[int]) -> bool:
    """A table of scores may have two columns of services too, but then has its users repeated."""
    if not grid.named:
        return others == [user]
    scored = any(fits(grid.names[at], "score", "rank") for at in others)
    return not scored or cell_kinds.varied(grid.samples[user])


def _with_services(
    free: dict[int, Column], ranks: dict[int, int], holding: list[int]
) -> dict[int, int]:
    """The choices and their numbers, given those that are so named and those that hold services."""
    if not holding:
        return ranks
    counts = {at: ordinal(free[at].name) for at in free}
    questions = {at: _question(free[at].name) for at in free}
    if not ranks.keys() & holding or min(ranks.values()) > 1:
        own = holding
    else:  # Beside numbered choices, a question may name services for another reason.
        own = [at for at in holding if at in ranks or CHOICE_WORDS & set(words(free[at].name))]
    # A question with the same numbers and no services is about something else.
    taken, asked = {counts[at] for at in own}, {questions[at] for at in own if counts[at]}
    other = {questions[at] for at in ranks if at not in own and counts[at] in taken} - asked
    if not ranks.keys() & holding and not other and ranks:
        return ranks  # The capacities lack their services, and the error will say so.
    alike = [at for at in free if counts[at] and questions[at] in asked]
    # `Q1` and `Q2` may ask anything, unlike `Your 1st club` and `Your 2nd club`.
    own += [at for at in alike if len(questions[at]) > 1 or not any(free[at].sample)]
    own += [at for at in ranks if questions[at] not in other]
    numbered = all(counts[at] is not None for at in own)
    return {at: counts[at] or 0 if numbered else at for at in sorted(own)}


def _question(name: str) -> tuple[str, ...]:
    """A header without its count."""
    counting = {*ORDINALS.split(), "st", "nd", "rd", "th"}
    return tuple(word for word in words(name) if not word.isdecimal() and word not in counting)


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
