"""Whether D-FAST's correction can matter: its size, and its effect under patterns of attendance."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fairseat.core.problem import NO_SERVICE, Wishes
from fairseat.core.round import Round, Strategy
from fairseat.core.seeding import stream
from fairseat.paper.experiments import variants
from fairseat.paper.experiments.readings import CHOICES, Reading
from fairseat.simulation.intervals import percent_change
from fairseat.simulation.rounds import play

SHARE = 0.6
NO_SPREAD = 1e-9  # or none but rounding errors


class Pattern(NamedTuple):
    meaning: str
    # From the rounds as a column, a fixed draw from 0 to 1 for each user, and each user's rank
    # from 0 to 1 by how contested their wishes are: the chance of being present.
    chance: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray | float]


def _two_of_three(rounds: np.ndarray, rank: np.ndarray) -> np.ndarray:
    return (3 * rank).astype(int) != rounds % 3


PATTERNS = {
    "drawn afresh": Pattern(
        "Everyone comes with a chance of 60%, much as in the paper", lambda *_: SHARE
    ),
    "cohorts": Pattern(
        "Three random groups take turns to stay away",
        lambda rounds, own, _: _two_of_three(rounds, own),
    ),
    "cohorts by taste": Pattern(
        "The same, with users grouped by how contested their wishes are",
        lambda rounds, _, taste: _two_of_three(rounds, taste),
    ),
    "unequal habits": Pattern(
        "Each user has a chance of their own, from 20% to 100%", lambda _, own, __: 0.2 + 0.8 * own
    ),
    "regulars and crowds": Pattern(
        "Half of the users always come; the others only in two rounds of seven",
        lambda rounds, own, _: (own < 0.5) | (rounds % 7 >= 5),
    ),
    "growth": Pattern(
        "Users join steadily over the first half of the rounds, then come with a chance of 60%",
        lambda rounds, own, _: SHARE * (own <= 2 * (rounds + 1) / len(rounds)),
    ),
}


class _Watched(Strategy):
    """Notes the spread of the correction, and of the fairness that it is added to.

    Only the spread counts: the same shift for everyone changes no one's place in the queue.
    """

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy
        self.sizes: list[float] = []

    def grant(self, round_: Round) -> np.ndarray:
        recorded = round_.of_present(round_.counts.last_fairness)
        if len(recorded) and (spread := recorded.std()) > NO_SPREAD:
            self.sizes.append(variants.correction(round_).std() / spread)
        return self._strategy.grant(round_)


def measure_correction(by_seed: Sequence[Wishes], rounds: int) -> Iterator[dict[str, object]]:
    """A row for each pattern and reading. Changes are D-FAST's, in percent of F-FAST's."""
    for name, pattern in PATTERNS.items():
        present = [_attendance(one, pattern, rounds, seed) for seed, one in enumerate(by_seed)]
        for update in CHOICES["update"].values:
            _, quality, variance = _run(by_seed, present, "f-fast", {"update": update})
            for sign in CHOICES["correction"].values:
                reading = {"update": update, "correction": sign}
                size, own_quality, own_variance = _run(by_seed, present, "d-fast", reading)
                yield (
                    {"attendance": name, **reading, "correction_over_spread": size.mean()}
                    | _change("quality", own_quality, quality)
                    | _change("variance", own_variance, variance)
                )


def _attendance(wishes: Wishes, pattern: Pattern, rounds: int, seed: int) -> list[np.ndarray]:
    rng, listed = stream(seed, "patterns"), wishes.services != NO_SERVICE
    demand = np.bincount(wishes.services[listed], minlength=len(wishes.capacities))
    load = (listed * (demand / np.maximum(wishes.capacities, 1))[wishes.services]).sum(axis=1)
    taste = load.argsort(kind="stable").argsort() / len(load)
    chance = pattern.chance(np.arange(rounds)[:, None], rng.random(len(load)), taste)
    return list(map(np.flatnonzero, rng.random((rounds, len(load))) < chance))


def _run(
    by_seed: Sequence[Wishes], present: list[list[np.ndarray]], strategy: str, reading: Reading
) -> np.ndarray:
    """The correction's mean size, the mean quality and the last variance, each by seed."""
    rows = []
    for seed, wishes in enumerate(by_seed):
        watched = _Watched(variants.create(strategy, reading))
        outcomes = list(play(wishes, watched, present[seed], seed))
        quality = np.mean([outcome.quality for outcome in outcomes])
        rows.append((np.mean(watched.sizes or [0]), quality, outcomes[-1].fairness_variance))
    return np.array(rows).T


def _change(measure: str, own: np.ndarray, other: np.ndarray) -> dict[str, float]:
    names = (f"{measure}_change{end}" for end in ("", "_low", "_high"))
    return dict(zip(names, percent_change(own, other), strict=True))
