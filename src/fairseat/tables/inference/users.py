"""Which column says who answered, in a table that has other columns about them and the form."""

import re

from fairseat.errors import InputError
from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import Distance, fits, is_id, plain, words
from fairseat.tables.inference.roles import chosen_columns, distances, is_time
from fairseat.tables.layout import Interpretation, Wanted

# What a form writes where it does not know who answered, and answers to `Member?`.
NOBODY = re.compile(r"|an[oó]n[iy]m\w*|yes|no", re.IGNORECASE)
SOMEBODY = Distance.VAGUE + 3  # for a name such as `Parent name`, which may be anybody's
RESPONSE = {"response", "respondent", "submission", "entry"}


def settle_user(found: Interpretation, wanted: Wanted, among: list[int], form: bool) -> bool:
    """Give the role to one of these columns, if any will do. `form` if the rows are responses."""
    grid = found.grid
    if "user" in (chosen := chosen_columns(grid, wanted)):
        found.columns["user"] = chosen["user"]
        return True
    times = [at for at in among if is_time(grid.columns[at])]
    rest = [at for at in among if at not in times]
    rest = [at for at in rest if not all(map(NOBODY.fullmatch, grid.samples[at] or "?"))]
    varied = [at for at in rest if cell_kinds.varied(grid.samples[at])]
    near = {at: far for at in varied if (far := _loose_distance(grid.columns[at]))}
    near |= distances(grid, "user", rest, only_id=True)
    counters = {at: sure for at in rest if (sure := _counts(grid, at, times)) is not None}
    named = sorted((at for at in near if at not in counters), key=near.__getitem__)
    texts = [at for at in varied if all(grid.samples[at]) and cell_kinds.words(grid.samples[at])]
    texts = [at for at in texts if at not in counters]
    form = form or bool(times)
    unsure = [at for at in counters if not counters[at]]
    if unsure and not (form and named and near[named[0]] < SOMEBODY):
        named.insert(sum(near[at] < near[unsure[0]] for at in named), unsure[0])
    if not named and counters and texts:
        raise in_doubt(grid, wanted, next(iter(counters)), texts[0], "could each be the user")
    if not (ranked := named or list(counters) or (rest if len(rest) == 1 else texts)):
        return False
    user, *others = ranked
    if not named and not counters and others:
        return False
    if named and others and near[user] == near[others[0]] > Distance.VAGUE + 1:
        raise in_doubt(grid, wanted, user, others[0], "could each be the user")
    found.columns["user"] = user
    if near.get(user) == Distance.SUREST:
        return True
    found.rivals = [at for at in dict.fromkeys(others + unsure) if at in varied and at != user]
    if counters.get(user):
        found.warnings.append(
            f"{grid.label(user)} only numbers the responses, so it will not tell who is who in "
            "the next round. Have the form ask for a name or an address"
        )
    for at in found.rivals:
        if why := _objection(grid, user, at, unsure, near):
            found.warnings.append(
                f"took {grid.label(user)} for the user, and not {grid.label(at)}{why}. If that is "
                f"wrong, say so with {wanted.how_to_choose('user', grid.number(at))}"
            )
            break
    return True


def in_doubt(grid: Grid, wanted: Wanted, one: int, other: int, why: str) -> InputError:
    first, second = sorted([one, other])
    numbers = grid.number(first), grid.number(second)
    ways = [wanted.how_to_choose("user", way) for way in (*numbers, "+".join(numbers))]
    return InputError(
        f"{grid.where}: {grid.label(first)} and {grid.label(second)} {why}. Say who the "
        f"user is with {' or '.join(dict.fromkeys(ways))}, and keep to that in later rounds"
    )


def _loose_distance(column: Column) -> float | None:
    """For addresses and names under any other header, such as `Child's name`."""
    parts = words(column.name)
    if cell_kinds.mostly(re.compile(r"\S+@\S+\.\w+").fullmatch, column.sample):
        return Distance.VAGUE + 1
    if {"name", "surname", "child"} & set(parts) and cell_kinds.words(column.sample):
        return SOMEBODY - any(fits(part, "user") for part in parts)
    return None


def _counts(grid: Grid, at: int, times: list[int]) -> bool | None:
    """True if the column only numbers the responses, False if it may, and else None."""
    name, cells = grid.names[at], grid.samples[at]
    if is_id(name) and RESPONSE & set(words(name)) and cell_kinds.distinct(cells):
        return True
    whole = [cell.removesuffix(".0") for cell in cells if re.fullmatch(r"\d{1,18}(\.0)?", cell)]
    numbers = sorted(map(int, whole))
    if plain(name) != "id" or 2 * len(set(numbers)) <= len(cells):
        return None
    if times and at < times[0]:  # A form puts its own columns first. Rows may have been sorted.
        close = numbers[-1] - numbers[0] < 2 * len(numbers) and cell_kinds.distinct(numbers)
        return close or cell_kinds.rising(whole) or None
    return False if cell_kinds.row_numbers(whole) else None


def _objection(grid: Grid, user: int, rival: int, unsure: list[int], near: dict[int, float]) -> str:
    if user in unsure or (rival in unsure and near[rival] < near[user]):
        return f", {'though it' if user in unsure else 'which'} may only number the rows"
    pairs = [pair for pair in zip(grid.samples[rival], grid.samples[user], strict=False) if pair[0]]
    alike = near.get(user, 0) > Distance.BARE and near.get(rival, Distance.NO_FIT) < Distance.VAGUE
    merges = len(set(pairs)) > len(dict(pairs))
    return ", by which two of the users would be one" if alike and merges else ""
