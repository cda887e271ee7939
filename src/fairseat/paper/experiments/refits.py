"""Our experiment: lists that change with each round, as they do when a site refits its model."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from fairseat.core.problem import NO_SERVICE, Wishes
from fairseat.core.seeding import stream
from fairseat.paper.experiments.baselines import sum_up
from fairseat.simulation.rounds import play_days

# The least chance of coming. Each user's own is drawn between this and 1.
ATTENDANCE = {"everyone": 1.0, "unequal habits": 0.1}


def run_refits(
    services: np.ndarray, scores: np.ndarray, capacities: np.ndarray, strategy: str, rounds: int
) -> Iterator[dict[str, Any]]:
    """The lists are fits x users x N, and the capacities seeds x services."""
    replaced = share_replaced(services)
    for attendance, least in ATTENDANCE.items():
        for seed, seats in enumerate(capacities):
            fits = [Wishes(*lists, seats) for lists in zip(services, scores, strict=True)]
            outcomes = play_days(days(fits, least, rounds, seed), strategy, seed)
            case = {"attendance": attendance, "share_replaced": replaced}
            yield case | {"strategy": strategy, "seed": seed} | sum_up(outcomes)


def days(
    fits: list[Wishes], least: float, rounds: int, seed: int
) -> Iterator[tuple[Wishes, np.ndarray]]:
    """Each seed goes through the fits in an order of its own, and starts over if they run out."""
    rng = stream(seed, "refits")
    order = cycle(rng.permutation(len(fits)))
    chances = rng.uniform(least, 1, len(fits[0].services))
    for _ in range(rounds):
        yield fits[next(order)], np.flatnonzero(rng.random(len(chances)) < chances)


def share_replaced(services: np.ndarray) -> float:
    """The share of a top N's services that the next fit replaces."""
    before, after = services[:-1], services[1:]
    stays = (before[..., None] == after[..., None, :]).any(axis=-1)
    return float(1 - stays[before != NO_SERVICE].mean())
