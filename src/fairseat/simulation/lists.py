"""Round after round of whole lists, and the satisfaction that they bring.

A strategy of the register grants seats, and a fill completes the lists. `even` and the two ways of
taking turns choose whole lists, and the wishes on those count as granted.
"""

from collections.abc import Iterable, Iterator
from itertools import tee
from typing import NamedTuple

import numpy as np

from fairseat.core import metrics
from fairseat.core.counts import Counts
from fairseat.core.problem import Ranked, Wishes
from fairseat.core.satisfaction import satisfaction, worst_tenth
from fairseat.core.seeding import stream
from fairseat.filling.lists import down_to_position, granted_by
from fairseat.jit.kernels import kernel
from fairseat.simulation.fills import FillTrial, of_users
from fairseat.simulation.rounds import Outcome, play
from fairseat.strategies import EVEN
from fairseat.strategies.even.matching import match
from fairseat.strategies.even.weights import Record, record_round, weigh

# What organisers do by hand: one user after another takes their best N that still have a seat.
RANDOM_ORDER, FEWEST_SEATS = BY_HAND = ("random-order", "fewest-seats")


class PlayedRound(NamedTuple):
    """One round. `places` and `satisfaction` have a row for each of `users`."""

    users: np.ndarray
    places: np.ndarray  # as `fill_lists` returns them
    satisfaction: np.ndarray
    outcome: Outcome


class Totals:
    """What each user has received so far. A user with no candidates is not counted."""

    def __init__(self, n_users: int) -> None:
        self._totals = np.zeros(n_users)
        self.rounds, self.places, self.without = np.zeros((3, n_users), np.int64)

    def add(self, lists: PlayedRound) -> None:
        counted, lengths = ~np.isnan(lists.satisfaction), (lists.places >= 0).sum(axis=1)
        self._totals[lists.users] += np.nan_to_num(lists.satisfaction)
        self.rounds[lists.users] += counted
        self.places[lists.users] += lengths
        self.without[lists.users] += counted & (lengths == 0)

    def satisfaction(self) -> np.ndarray:
        """Of the users who have been counted, in their order."""
        return self._totals[self.rounds > 0] / self.rounds[self.rounds > 0]

    def summary(self) -> tuple[float, float, int]:
        """The mean satisfaction, the worst-off tenth's, and one user's most rounds without."""
        means = self.satisfaction()
        if not len(means):
            return np.nan, np.nan, 0
        return float(means.mean()), worst_tenth(means), int(self.without.max())


def play_lists(
    ranked: Ranked, wishes: Wishes, way: str, fill: str, present: Iterable[np.ndarray], seed: int
) -> Iterator[PlayedRound]:
    """`way` is a strategy or one of `BY_HAND`, and `wishes` is the top N of `ranked`."""
    if way in (EVEN, *BY_HAND):
        if fill == "none":
            ranked = down_to_position(ranked, wishes.services.shape[1])
        yield from _choose(ranked, wishes, way, present, seed)
        return
    trial, (present, again) = FillTrial(ranked, wishes.capacities, fill), tee(present)
    for users, outcome in zip(present, play(wishes, way, again, seed), strict=True):
        places = trial.places(outcome, users)
        yield PlayedRound(users, places, satisfaction(of_users(ranked, users), places), outcome)


def measure_rounds(played: Iterable[PlayedRound], totals: Totals) -> Iterator[tuple[float, ...]]:
    """Each round's quality and variance, and then the summary of the totals so far."""
    for lists in played:
        totals.add(lists)
        yield lists.outcome.quality, lists.outcome.fairness_variance, *totals.summary()


def _choose(
    ranked: Ranked, wishes: Wishes, way: str, present: Iterable[np.ndarray], seed: int
) -> Iterator[PlayedRound]:
    (n_users, top_n), capacities = wishes.services.shape, wishes.capacities
    record = Record(np.zeros(n_users), np.zeros(n_users, np.int64), np.zeros(n_users))
    counts, had = Counts.empty(top_n), np.zeros(n_users, np.int64)
    counts.set_lists(wishes.services, len(capacities))
    for users in present:
        own, rng = of_users(ranked, users), stream(seed, way, counts.rounds)
        if way == EVEN:
            places = match(own, weigh(record.lags[users]), capacities, top_n, rng).places
        else:
            order = rng.permutation(len(users))
            if way == FEWEST_SEATS:
                order = order[np.argsort(had[users][order], kind="stable")]
            places = _take_turns(own, order, capacities.copy(), top_n)
        had[users] += (places >= 0).sum(axis=1)
        yield count_lists(own, wishes, users, places, counts, record)


def count_lists(
    own: Ranked,
    wishes: Wishes,
    users: np.ndarray,
    places: np.ndarray,
    counts: Counts,
    record: Record,
) -> PlayedRound:
    """Add a round to `counts` and `record`. `own` has the candidates of `users`."""
    received, granted = satisfaction(own, places), granted_by(own, places)
    record_round(record, users, received)
    fairness = counts.record(users, granted)
    quality = metrics.quality(wishes.worth[users], granted)
    variance = metrics.fairness_variance(fairness, counts.attended)
    return PlayedRound(users, places, received, Outcome(granted, fairness, quality, variance))


@kernel
def _take_turns(ranked: Ranked, order: np.ndarray, left: np.ndarray, top_n: int) -> np.ndarray:
    starts, stops, services, _ = ranked
    places = np.full((len(order), top_n), -1, np.int64)
    for user in order:
        length = 0
        for place in range(starts[user], stops[user]):
            if length < top_n and left[services[place]] > 0:
                left[services[place]] -= 1
                places[user, length] = place
                length += 1
    return places
