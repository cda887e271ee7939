"""Which column says who answered, in a table that has other columns about them and the form."""

import re

from fairseat.errors import InputError
from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import Distance, fits, is_id, plain, words
from fairseat.tables.inference.roles import chosen_columns, distances, is_time
from fairseat.tables.layout import Interpretation, Wanted

NO_NAME = re.compile(r"|an[oó]n[iy]m\w*", re.IGNORECASE)  # where a form does not know who answered
NOBODY = re.compile(rf"{NO_NAME.pattern}|yes|no", re.IGNORECASE)  # also the answers to `Member?`
ADDRESS = Distance.VAGUE + 1  # for e-mail addresses under any header
SOMEBODY = Distance.VAGUE + 3  # for a name such as `Parent name`, which may be anybody's
RESPONSE = {"response", "respondent", "submission", "entry"}


def settle_user(found: Interpretation, wanted: Wanted, among: list[int], form: bool) -> bool:
    """Give the role to one of these columns, if any will do. `form` if the rows are responses."""
    grid = found.grid
    if "user" in (chosen := chosen_columns(grid, wanted)):
        found.columns["user"] = chosen["user"]
        return True
    times = [at for at in among if is_time(grid.columns[at])]
    rest = [at for at in among if not all(map(NOBODY.fullmatch, grid.samples[at] or "?"))]
    rest = [at for at in rest if at not in times]
    varied = [at for at in rest if cell_kinds.varied(grid.samples[at])]
    near = {at: far for at in varied if (far := _loose_distance(grid.columns[at]))}
    near |= distances(grid, "user", rest, only_id=True)
    counters = [at for at in rest if _numbers_responses(grid, at, times)]
    named = sorted((at for at in near if at not in counters), key=near.__getitem__)
    if not named:
        return _settle_unnamed(found, wanted, rest, counters)
    # An `ID` of 1, 2, 3 ... that nothing marks as the form's own may be a real one.
    serial = [at for at in named if cell_kinds.row_numbers(_whole_ids(grid.columns[at]))]
    if (form or times) and any(near[at] < SOMEBODY for at in named if at not in serial):
        named.sort(key=serial.__contains__)
    user, *others = named
    if others and near[user] == near[others[0]] > ADDRESS:
        raise in_doubt(grid, wanted, user, others[0], "could each be the user")
    found.columns["user"] = user
    found.rivals = [at for at in others if at in varied and near[user] > Distance.SUREST]
    for at in found.rivals:
        if why := _objection(grid, user, at, serial, near):
            found.warnings.append(
                f"took {grid.label(user)} for the user, and not {grid.label(at)}{why}. If that is "
                f"wrong, say so with {wanted.how_to_choose('user', grid.number(at))}"
            )
            break
    if found.shape != "rows" and plain(grid.names[user]).endswith("name"):
        # `Name` may be only the surname, beside `Vorname`.
        found.rivals += [
            at for at in varied if at not in near and plain(grid.names[at]).endswith("name")
        ]
    return True


def _settle_unnamed(
    found: Interpretation, wanted: Wanted, rest: list[int], counters: list[int]
) -> bool:
    """The only column that could be the user, or else the responses' numbers."""
    grid = found.grid
    full = {at: grid.samples[at] for at in rest if at not in counters and all(grid.samples[at])}
    texts = [at for at, own in full.items() if cell_kinds.varied(own) and cell_kinds.words(own)]
    if counters and texts:
        raise in_doubt(grid, wanted, counters[0], texts[0], "could each be the user")
    if counters:
        found.warnings.append(
            f"{grid.label(counters[0])} only numbers the responses, so it will not tell who is "
            "who in the next round. Have the form ask for a name or an address"
        )
    for only in (counters[:1], rest, texts):
        if len(only) == 1:
            found.columns["user"] = only[0]
            return True
    return False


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
    if cell_kinds.addresses(column.sample):
        return ADDRESS
    if {"name", "surname", "child"} & set(parts) and cell_kinds.words(column.sample):
        return SOMEBODY - any(fits(part, "user") for part in parts)
    return None


def _whole_ids(column: Column) -> list[str]:
    """The whole numbers under a bare `ID`, if most of its cells are such."""
    cells = column.sample if plain(column.name) == "id" else []
    whole = [cell.removesuffix(".0") for cell in cells if re.fullmatch(r"\d{1,18}(\.0)?", cell)]
    return whole if 2 * len(whole) > len(cells) else []


def _numbers_responses(grid: Grid, at: int, times: list[int]) -> bool:
    name, cells = grid.names[at], _whole_ids(grid.columns[at])
    if is_id(name) and RESPONSE & set(words(name)):
        return cell_kinds.distinct(grid.samples[at])
    if not (cells and times and at < times[0]):  # A form puts its own columns first.
        return False
    spread = max(map(int, cells)) - min(map(int, cells))  # The rows may have been sorted.
    return cell_kinds.rising(cells) or (cell_kinds.distinct(cells) and spread < 2 * len(cells))


def _objection(grid: Grid, user: int, rival: int, serial: list[int], near: dict[int, float]) -> str:
    if user in serial or (rival in serial and near[rival] < near[user]):
        return f", {'though it' if user in serial else 'which'} may only number the rows"
    pairs = [pair for pair in zip(grid.samples[rival], grid.samples[user], strict=False) if pair[0]]
    alike = near[user] > Distance.BARE and near[rival] < Distance.VAGUE
    merges = len(set(pairs)) > len(dict(pairs))
    return ", by which two of the users would be one" if alike and merges else ""
