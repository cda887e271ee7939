"""`even` in a whole round."""

import numpy as np

from fairseat.core.round import ListRound, ListStrategy
from fairseat.core.seeding import stream
from fairseat.strategies.even.matching import match
from fairseat.strategies.even.weights import weigh


class Even(ListStrategy):
    def choose(self, round_: ListRound) -> np.ndarray:
        weights = weigh(round_.received.lags[round_.users], round_.priorities)
        rng, lots = stream(round_.seed, "even", round_.number), round_.lots()
        return match(round_.ranked, weights, round_.capacities, round_.top_n, rng, lots).places
