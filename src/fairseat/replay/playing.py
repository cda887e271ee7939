"""Playing a history under one way of choosing, as a new ledger would."""

from collections.abc import Iterator
from itertools import tee

import pandas as pd

from fairseat.core.counts import width_for
from fairseat.core.seeding import stream
from fairseat.defaults import DEFAULT_FILL
from fairseat.ids.matching import enrol
from fairseat.inputs.days import day_of, enrolled
from fairseat.inputs.traits import Traits
from fairseat.inputs.with_rules import inputs_of
from fairseat.playing.whole_round import Day, PlayedRound
from fairseat.replay.given import Given
from fairseat.replay.history import History
from fairseat.replay.names import GIVEN, WITH_RULES
from fairseat.simulation.lists import play_days
from fairseat.strategies import EVEN


def play_history(
    history: History, way: str, fill: str, seed: int, shuffled: bool = False
) -> Iterator[tuple[Day, PlayedRound]]:
    """With `shuffled`, the seed also sets the order of each round's users, which breaks ties."""
    ours: dict[str, Given | str] = {
        GIVEN: Given([one.given for one in history.rounds]),
        WITH_RULES: EVEN,
    }
    days, again = tee(_days(history, seed, shuffled, way == WITH_RULES))
    played = play_days(again, ours.get(way, way), history.top_n, fill or DEFAULT_FILL, seed)
    return zip(days, played, strict=True)


def _days(history: History, seed: int, shuffled: bool, with_rules: bool) -> Iterator[Day]:
    users = services = pd.Index([], dtype=str)
    width = width_for(history.top_n, 0)
    tables = [(one.scores, one.capacities) for one in history.rounds]
    for step, (scores, capacities) in enumerate(tables):
        if shuffled:
            order = stream(seed, "order of users", step).permutation(len(scores.users.text))
            users, _ = enrol(users, scores.users.text[order])
        rules = history.rules if with_rules else None
        inputs = inputs_of(scores, capacities, Traits(), rules, tables)
        ids = enrolled(inputs, users, services)
        day = day_of(inputs, ids, Traits(), history.top_n, width, seed, step)
        users, services, width = ids.users, ids.services, day.wishes.services.shape[1]
        yield day
