"""Our experiment: users who come one at a time, against strategies that know the whole round."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from fairseat.core.problem import Wishes
from fairseat.paper.experiments.baselines import sum_up
from fairseat.simulation.arrivals import ORDERS, WAYS, arrive, play_arrivals
from fairseat.simulation.rounds import attendance, play

# With everyone present the last round foretells the next, so the second share is the harder test.
SHARES = (1.0, 0.6)


def run_arrivals(by_seed: Iterable[Wishes], way: str, rounds: int) -> Iterator[dict[str, Any]]:
    """`way` is one of `WAYS`, or a strategy, to which the order makes no difference."""
    for (seed, wishes), share in product(enumerate(by_seed), SHARES):
        present = list(attendance(len(wishes.services), share, rounds, seed))
        whole = {} if way in WAYS else sum_up(play(wishes, way, present, seed))
        for order in ORDERS:
            days = ((wishes, users) for users in arrive(present, len(wishes.services), order, seed))
            measures = whole or sum_up(play_arrivals(days, way, seed))
            yield {"active_share": share, "order": order, "strategy": way, "seed": seed} | measures
