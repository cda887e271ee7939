"""Playing a history under one way of choosing, as a new ledger would."""

from collections.abc import Iterator
from functools import partial
from itertools import tee

import numpy as np
import pandas as pd

from fairseat.core.counts import width_for
from fairseat.core.problem import NO_SERVICE, Wishes, renumbered
from fairseat.core.round import Lots
from fairseat.core.seeding import stream
from fairseat.defaults import DEFAULT_FILL
from fairseat.ids.lots import lots_of
from fairseat.ids.matching import enrol
from fairseat.inputs.scores import Scores
from fairseat.playing.whole_round import Day, PlayedRound
from fairseat.replay.given import Given
from fairseat.replay.history import History
from fairseat.replay.names import GIVEN
from fairseat.simulation.lists import play_days


def play_history(
    history: History, way: str, fill: str, seed: int, shuffled: bool = False
) -> Iterator[tuple[Day, PlayedRound]]:
    """With `shuffled`, the seed also sets the order of each round's users, which breaks ties."""
    strategy = Given([one.given for one in history.rounds]) if way == GIVEN else way
    days, again = tee(_days(history, seed, shuffled))
    played = play_days(again, strategy, history.top_n, fill or DEFAULT_FILL, seed)
    return zip(days, played, strict=True)


def _days(history: History, seed: int, shuffled: bool) -> Iterator[Day]:
    user_ids = service_ids = pd.Index([], dtype=str)
    width = width_for(history.top_n, 0)
    for step, past in enumerate(history.rounds):
        scores = past.scores
        if shuffled:
            order = stream(seed, "order of users", step).permutation(len(scores.users.text))
            user_ids, _ = enrol(user_ids, scores.users.text[order])
        user_ids, users = enrol(user_ids, scores.users.text)
        service_ids, services = enrol(service_ids, scores.services.text)
        top, top_scores = scores.top(history.top_n, width)
        width = top.shape[1]
        wishes = Wishes(
            np.full((len(user_ids), width), NO_SERVICE, np.int32),
            np.ones((len(user_ids), width)),
            np.zeros(len(service_ids), np.int64),
            user_ids.__getitem__,
        )
        wishes.services[users], wishes.scores[users] = renumbered(top, services), top_scores
        wishes.capacities[services] = past.seats
        present = np.argsort(users)
        lots = partial(_lots, scores, present, seed, step)
        yield Day(
            wishes, users[present].astype(np.int64), scores.ranked(present), services, lots=lots
        )


def _lots(scores: Scores, present: np.ndarray, seed: int, step: int) -> Lots:
    return Lots(
        lots_of(scores.users.text, seed, "even users", step)[present],
        lots_of(scores.services.text, seed, "even services", step),
    )
