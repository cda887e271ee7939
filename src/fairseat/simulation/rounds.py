"""Round after round of seats alone, which is all that the paper measures.

Seats are granted and counted by `Round.play`, as in a whole round. No lists are made, so the
paper's simulations are quick and depend on none of the code for lists.
"""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from fairseat import strategies
from fairseat.core import metrics
from fairseat.core.counts import Counts
from fairseat.core.problem import Wishes
from fairseat.core.round import Round, Strategy
from fairseat.core.seeding import stream


class Outcome(NamedTuple):
    granted: np.ndarray
    fairness: np.ndarray
    quality: float
    fairness_variance: float


def attendance(n_users: int, share: float, rounds: int, seed: int) -> Iterator[np.ndarray]:
    """Who is present in each round, in ascending order."""
    if share == 1:
        return repeat(np.arange(n_users), rounds)
    rng = stream(seed, "attendance")
    return (np.sort(rng.permutation(n_users)[: round(share * n_users)]) for _ in range(rounds))


def play(
    wishes: Wishes, strategy: str | Strategy, present: Iterable[np.ndarray], seed: int
) -> Iterator[Outcome]:
    return play_days(zip(repeat(wishes), present), strategy, seed)


def play_days(
    days: Iterable[tuple[Wishes, np.ndarray]], strategy: str | Strategy, seed: int
) -> Iterator[Outcome]:
    """Each day has everyone's wishes, and the users who are present."""
    chooser = strategy if isinstance(strategy, Strategy) else strategies.create(strategy)
    counts, listed = None, None
    for wishes, users in days:
        counts = counts or Counts.empty(wishes.services.shape[1])
        if wishes is not listed:
            counts.set_wishes(wishes.services, len(wishes.capacities))
            listed = wishes
        round_ = Round(wishes, counts, users, seed)
        granted, fairness = round_.play(chooser)
        yield Outcome(
            granted,
            fairness,
            metrics.quality(round_.worth, granted),
            metrics.fairness_variance(fairness, counts.attended),
        )
