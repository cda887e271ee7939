"""The paper's lottery."""

import numpy as np

from fairseat.core.round import Round, Strategy
from fairseat.strategies.ranking import seat_highest


class Random(Strategy):
    """Each service draws its seats uniformly among the users present who want it."""

    def grant(self, round_: Round) -> np.ndarray:
        return seat_highest(round_, round_.rng.random(round_.services.shape))
