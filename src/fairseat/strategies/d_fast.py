"""D-FAST: the paper's variant for users who come and go."""

import numpy as np

from fairseat.core.round import Round, Strategy
from fairseat.strategies.turns import take_turns


class DFast(Strategy):
    """F-FAST, with each user moved by how far the mean fairness has moved since they last came."""

    def grant(self, round_: Round) -> np.ndarray:
        counts = round_.counts
        drift = counts.latest_mean - round_.of_present(counts.last_mean)
        return take_turns(round_, round_.of_present(counts.last_fairness) + drift)
