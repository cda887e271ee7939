"""The paper's stand-in for the ILP on large data."""

import numpy as np

from fairseat.core.round import Round, Strategy
from fairseat.strategies.ranking import seat_highest


class Greedy(Strategy):
    """Grants seats in order of worth. Services do not interact, so this is the ILP's optimum."""

    def grant(self, round_: Round) -> np.ndarray:
        return seat_highest(round_, round_.worth)
