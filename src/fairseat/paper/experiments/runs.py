"""Simulates one strategy on one data set for every seed, and measures each round."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain

import numpy as np

from fairseat.core.problem import Wishes
from fairseat.paper.experiments import variants
from fairseat.paper.experiments.readings import DEFAULT, Reading
from fairseat.simulation.rounds import attendance, play

MEASURES = (
    "quality",
    "fairness_variance",
    "newcomer_fairness",
    "mean_fairness",
    "largest_abs_fairness",
)


def run_steady(
    by_seed: Iterable[Wishes],
    strategy: str,
    rounds: int,
    share: float = 1.0,
    reading: Reading = DEFAULT,
    recorded: Sequence[np.ndarray] | None = None,
) -> dict[str, np.ndarray]:
    """Each measure as seeds x rounds. `recorded` has each round's users, in place of a draw."""
    runs = []
    for seed, wishes in enumerate(by_seed):
        if reading.get("seats") == "scaled":
            wishes = replace(wishes, capacities=np.rint(share * wishes.capacities).astype(np.int64))
        present = recorded or _drawn(len(wishes.services), share, rounds, seed)
        runs.append(_measure(wishes, strategy, reading, present, seed))
    measures = _stack(runs)
    measures["newcomer_fairness"][:] = np.nan
    return measures


def run_newcomer(
    by_seed: Iterable[Wishes], strategy: str, before: int, after: int, reading: Reading = DEFAULT
) -> dict[str, np.ndarray]:
    """The last user stays away for `before` rounds, and then takes part in `after`."""

    def present(users: int, seed: int) -> Iterator[np.ndarray]:
        return chain(attendance(users - 1, 1, before, seed), attendance(users, 1, after, seed))

    measures = _stack(
        [
            _measure(wishes, strategy, reading, present(len(wishes.services), seed), seed)
            for seed, wishes in enumerate(by_seed)
        ]
    )
    measures["newcomer_fairness"][:, :before] = np.nan
    return measures


@lru_cache(64)
def _drawn(users: int, share: float, rounds: int, seed: int) -> list[np.ndarray]:
    """All readings of a case have the same attendance."""
    return list(attendance(users, share, rounds, seed))


def _measure(
    wishes: Wishes, strategy: str, reading: Reading, present: Iterable[np.ndarray], seed: int
) -> np.ndarray:
    """Plays one seed. Returns a row for each of `MEASURES`, and a column for each round."""
    outcomes = play(wishes, variants.create(strategy, reading), present, seed)
    quality, variance, by_round = zip(
        *((one.quality, one.fairness_variance, one.fairness) for one in outcomes), strict=True
    )
    fairness = np.array(by_round)
    return np.array(
        [quality, variance, fairness[:, -1], fairness.mean(axis=1), np.abs(fairness).max(axis=1)]
    )


def _stack(by_seed: list[np.ndarray]) -> dict[str, np.ndarray]:
    return dict(zip(MEASURES, np.stack(by_seed, axis=1), strict=True))
