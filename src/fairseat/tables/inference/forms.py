"""Forms: services as `1st choice, 2nd choice ...`, as `item 1, score 1 ...`, or in one cell."""

import re
from typing import TypeAlias

from fairseat.errors import name_some
from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import (
    CHOICE_WORDS,
    asks_for_order,
    fits,
    is_choice,
    ordinal,
    question_of,
    words,
)
from fairseat.tables.inference.roles import chosen_columns, none_for, says_whose
from fairseat.tables.inference.services import Services, numbered_alike
from fairseat.tables.inference.users import settle_user
from fairseat.tables.layout import SCORES, Interpretation, Wanted

Columns: TypeAlias = dict[int, Column]  # by position
Counts: TypeAlias = dict[int, int]  # by position: the 2 of `2nd choice`, or 0 for no such number


def as_choices(
    grid: Grid, wanted: Wanted, judged: list[int], services: Services
) -> Interpretation | None:
    """A form is known by the caller's word, by its headers, or by its columns of services."""
    chosen, said = chosen_columns(grid, wanted), wanted.options.shape is not None
    if wanted.layout != SCORES or (not said and chosen.keys() - {"user"}):
        return None
    free = _free_columns(grid, said, judged, services)
    free.pop(chosen.pop("user", -1), None)
    scores = _numbered(free, "score")
    named = _named_choices(free, services, sure=said, paired=bool(scores))
    sure = said or _are_surely_choices(grid, named)
    if not (sure or _has_choices(services, free)):
        return None

    given = [at for role, at in chosen.items() if role != "score"]
    choices = {at: count for count, at in enumerate(given, 1)}
    choices = choices or _with_services(free, named, services, said)
    found = Interpretation(grid, "choices", {}, piece=services.piece, by_name=said or grid.named)
    others = [at for at in free if at not in choices and at not in scores]
    if not choices:
        return _after_the_user(found, wanted, others)
    has_user = settle_user(found, wanted, others, form=True)
    if not (sure or (has_user and _is_form(grid, found.columns["user"], others))):
        return None
    if not has_user:
        raise none_for(grid, wanted, ["service", "score"])
    _put_in_order(found, wanted, choices, scores, services)
    return found


def _free_columns(grid: Grid, said: bool, judged: list[int], services: Services) -> Columns:
    # Under `Choice [1]`, services make a choice. Under `Rank these [1]`, they are a grid's ranks.
    in_grid = {
        at for at in services.headed if at not in services.holding or asks_for_order(grid.names[at])
    }
    among = range(len(grid.columns)) if said else [at for at in judged if at not in in_grid]
    return {
        at: grid.columns[at] for at in among if not (grid.columns[at].listed or grid.is_blank(at))
    }


def _named_choices(free: Columns, services: Services, sure: bool, paired: bool) -> Counts:
    """The columns that are choices by their headers."""
    named = {at: ordinal(one.name) or 0 for at, one in free.items() if is_choice(one.name)}
    if not named:  # `Course 1` is a choice, unless it is the id of a matrix's column.
        named = _numbered(free, "service")
        if not (sure or paired or _hold_ids([free[at].sample for at in named])):
            named = {}
    if not (named or services.headed or services.holding):
        named = _sharing_words(free)
    return named if sure or not all(_holds_values(free[at]) for at in named) else {}


def _sharing_words(free: Columns) -> Counts:
    """Where no capacities help, `Wahl 1` and `Wahl 2` are choices if they have words in common."""
    alike = numbered_alike(free)
    texts = [one for at in alike for one in set(cell_kinds.filled(free[at].sample))]
    shared = cell_kinds.words(texts) and not cell_kinds.distinct(texts)
    return alike if shared and not cell_kinds.ticks(texts) else {}


def _are_surely_choices(grid: Grid, named: Counts) -> bool:
    return len(named) > 1 or any("choice" in words(grid.names[at]) for at in named)


def _has_choices(services: Services, free: Columns) -> bool:
    """Whether the services are in several columns or several to a cell, and in no grid."""
    columns = len(free.keys() & services.holding)
    return columns >= (1 if services.piece else 2) and len(services.headed) < 2


def _with_services(free: Columns, named: Counts, services: Services, said: bool) -> Counts:
    """The choices, given those that are so named and the columns that hold services."""
    holding = [at for at in services.holding if at in free]
    if not holding:
        return named
    if named.keys() & holding and min(named.values()) <= 1:
        # Beside numbered choices, a question may name services for another reason.
        holding = [at for at in holding if at in named or CHOICE_WORDS & set(words(free[at].name))]
    elif said and not named:  # A late choice may be empty throughout the sample.
        holding += [at for at in free if at > holding[0] and not any(free[at].sample)]
    choices = {at: ordinal(free[at].name) or 0 for at in holding}
    unrelated = _about_something_else(free, named, choices)
    if named and not (unrelated or named.keys() & choices):
        return named  # The capacities lack their services, and the error will say so.
    related = {at: count for at, count in named.items() if at not in unrelated}
    return choices | related | _asked_alike(free, choices)


def _about_something_else(free: Columns, named: Counts, choices: Counts) -> set[int]:
    """Such as `1st choice of lunch`: another question, with the same numbers and no services."""
    questions = {at: question_of(free[at].name) for at in named}
    rivals = {questions[at] for at in named.keys() - choices if named[at] in choices.values()}
    rivals -= {question_of(free[at].name) for at, count in choices.items() if count}
    return {at for at in named if questions[at] in rivals}


def _asked_alike(free: Columns, choices: Counts) -> Counts:
    """`Your 3rd club` goes with `Your 1st club`, whatever it holds. `Q3` may ask anything."""
    asked = {question_of(free[at].name) for at, count in choices.items() if count}
    return {
        at: count
        for at, (name, sample, *_) in free.items()
        if (count := ordinal(name)) and question_of(name) in asked
        if len(question_of(name)) > 1 or not any(sample)
    }


def _after_the_user(
    found: Interpretation, wanted: Wanted, free: list[int]
) -> Interpretation | None:
    """In a table that is only said to be a form, all the columns after the user are choices."""
    whose = [at for at in free if says_whose(found.grid.columns[at], "user")]
    settle_user(found, wanted, whose, form=True)
    user = found.columns.setdefault("user", 0)
    found.spread = {at: str(rank) for rank, at in enumerate((at for at in free if at > user), 1)}
    found.ranks = True
    _warn_of_guessed_order(found, wanted)
    return found if found.spread else None


def _is_form(grid: Grid, user: int, others: list[int]) -> bool:
    """A table of scores may have two columns of services too, but then has its users repeated."""
    if not grid.named:
        return others == [user]
    scored = any(fits(grid.names[at], "score", "rank") for at in others)
    return not scored or cell_kinds.varied(grid.samples[user])


def _put_in_order(
    found: Interpretation, wanted: Wanted, choices: Counts, scores: Counts, services: Services
) -> None:
    """Give each choice its rank, or its column of scores. Equal numbers get equal ranks."""
    guessed = min(choices.values()) != 1 and not _counts_from_zero(found.grid, choices)
    counts = choices if all(choices.values()) else {at: at for at in choices}
    order, steps = sorted(sorted(counts), key=counts.__getitem__), sorted({*counts.values()})
    found.spread = {at: str(steps.index(counts[at]) + 1) for at in order}
    scored = {count: at for at, count in scores.items() if at not in choices}
    if sorted(scored) == sorted(choices.values()):
        found.paired = [scored[choices[at]] for at in order]
    found.ranks = wanted.options.ranks or not found.paired
    if len(steps) < len(order):
        _tell_of_rankings(found, wanted, services)
    elif guessed and not found.paired:
        _warn_of_guessed_order(found, wanted)
    if found.piece and len(order) == 1:
        _settle_order_in_cell(found, wanted, services)


def _counts_from_zero(grid: Grid, choices: Counts) -> bool:
    return all(ordinal(grid.names[at]) == count for count, at in enumerate(sorted(choices)))


def _warn_of_guessed_order(found: Interpretation, wanted: Wanted) -> None:
    if len(found.spread) > 1:
        labels = [f"{found.grid.label(at)} for choice {rank}" for at, rank in found.spread.items()]
        found.warnings.append(
            f"took {', '.join(labels[:8])}{' and so on' * (len(labels) > 8)}, only by their order "
            "from left to right. Name the choices, best first, as in "
            f"{wanted.how_to_choose('choices', [at + 1 for at in found.spread])}"
        )


def _tell_of_rankings(found: Interpretation, wanted: Wanted, services: Services) -> None:
    """Says that each session has a ranking. That is a guess unless their services differ."""
    grid, rankings = found.grid, list[list[int]]()
    for rank in dict.fromkeys(found.spread.values()):
        for nth, at in enumerate(at for at, own in found.spread.items() if own == rank):
            rankings += [[]] * (nth == len(rankings))
            rankings[nth].append(at)
    found.notes.append(f"{len(rankings)} rankings, each from 1")
    cells = [{cell for at in columns for cell in grid.samples[at]} for columns in rankings]
    named = [cell for own in cells for cell in own & services.names]
    if not (named and cell_kinds.distinct(named)):
        found.warnings.append(
            f"took each of {name_some([grid.names[own[0]] for own in rankings])} for a first "
            "choice. If only one ranking counts, name its columns, as in "
            f"{wanted.how_to_choose('choices', [at + 1 for at in rankings[0]])}"
        )


def _settle_order_in_cell(found: Interpretation, wanted: Wanted, services: Services) -> None:
    """Ticked boxes have no order. If everybody names every service, the cell is a ranking."""
    if wanted.options.shape or wanted.options.ranks or not found.piece:
        return
    grid, (at,) = found.grid, found.spread
    lists = {frozenset(found.piece.findall(cell)) for cell in grid.samples[at] if cell}
    found.ranks = asks_for_order(grid.names[at]) or lists == {services.names}
    if not found.ranks:
        found.warnings.append(
            f"took the services in each cell of {grid.label(at)} for equal wishes. If "
            f"the first is liked best, say so with {wanted.how('ranks')}"
        )


def _numbered(columns: Columns, role: str) -> Counts:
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
