"""What organisers do by hand: one user after another takes their best N that still have a seat."""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.core.round import ListRound, ListStrategy
from fairseat.core.seeding import stream
from fairseat.jit.kernels import kernel

RANDOM_ORDER, FEWEST_SEATS = BY_HAND = ("random-order", "fewest-seats")


class ByHand(ListStrategy):
    """The order is drawn by lot, or those who have had the fewest places go first."""

    def __init__(self, way: str) -> None:
        self._way = way

    def choose(self, round_: ListRound) -> np.ndarray:
        order = stream(round_.seed, self._way, round_.number).permutation(len(round_.users))
        if self._way == FEWEST_SEATS:
            order = order[np.argsort(round_.received.places[round_.users][order], kind="stable")]
        return _take_turns(round_.ranked, order, round_.capacities.copy(), round_.top_n)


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
