"""One year's dump as the three tables that `fairseat replay` takes.

A round is one run of the lottery. Its wishes are the sign-ups for its time that were still there
when the dump was made, and the members of a group have those of the group's creator.
"""

from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TypeVar

import msgspec
import pandas as pd

from fairseat.errors import InputError
from fairseat.paper.datasets.konsti.release import FILES


class _Record(msgspec.Struct, rename="camel"):
    """Only the fields that are used."""


class Signup(_Record):
    program_item_id: str
    signed_to_start_time: datetime
    priority: int = 1  # 1 is the first choice. A few wishes of 2018 have none.


class Win(_Record):
    username: str
    assignment_signup: Signup


class Group(_Record):
    group_creator: str
    group_members: list[str]


class Lottery(_Record):
    assignment_time: datetime
    results: list[Win]
    groups: list[Group] = []


class User(_Record):
    username: str
    lottery_signups: list[Signup]


class Game(_Record):
    program_item_id: str
    start_time: datetime
    min_attendance: int
    max_attendance: int


class Tables(NamedTuple):
    scores: pd.DataFrame
    capacities: pd.DataFrame
    given: pd.DataFrame  # every real win, whether or not its wish has survived


Kind = TypeVar("Kind", bound=_Record)


def rebuild(folder: Path) -> Tables:
    results, users, items = (folder / name for name in FILES)
    games = {game.program_item_id: game for game in _read(items, Game)}
    by_time = _wishes_by_time(_read(users, User), games)
    wishes, wins = [], []
    for lottery in sorted(_read(results, Lottery), key=lambda one: one.assignment_time):
        name, own = lottery.assignment_time.isoformat(), by_time.get(lottery.assignment_time, {})
        creators = {
            member: group.group_creator
            for group in lottery.groups
            for member in group.group_members
        }
        for user in sorted({*own, *creators}):
            ranks, party = own.get(creators.get(user, user), {}), creators.get(user, "")
            wishes += [(name, user, game, rank, party) for game, rank in ranks.items()]
        wins += [(name, w.username, w.assignment_signup.program_item_id) for w in lottery.results]
    if not wishes:
        raise InputError(f"{users} has no sign-up for any of the lotteries in {results}")
    seats = [
        (name, games[name].max_attendance, games[name].min_attendance)
        for name in sorted({game for _, _, game, _, _ in wishes})
    ]
    return Tables(
        pd.DataFrame(wishes, columns=["round", "user", "service", "rank", "party"]),
        pd.DataFrame(seats, columns=["service", "capacity", "minimum"]),
        pd.DataFrame(wins, columns=["round", "user", "service"]),
    )


def _wishes_by_time(
    users: list[User], games: dict[str, Game]
) -> dict[datetime, dict[str, dict[str, int]]]:
    """The rank of each game, by time and user. Of a game that is named twice, the better counts."""
    found: dict[datetime, dict[str, dict[str, int]]] = {}
    for user in users:
        for signup in sorted(user.lottery_signups, key=lambda one: one.priority):
            time, game = signup.signed_to_start_time, games.get(signup.program_item_id)
            # The dump of 2017 repeats a user's earlier wishes under each of their later times.
            if game and game.start_time >= time:
                ranks = found.setdefault(time, {}).setdefault(user.username, {})
                ranks.setdefault(game.program_item_id, signup.priority)
    return found


def _read(path: Path, kind: type[Kind]) -> list[Kind]:
    try:
        return msgspec.json.decode(path.read_bytes(), type=list[kind])  # type: ignore[valid-type]
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is not as Konsti writes it: {error}") from None
