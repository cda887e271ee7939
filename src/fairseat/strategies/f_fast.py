"""F-FAST: the paper's Algorithm 1."""

import numpy as np

from fairseat.core.round import Round, Strategy
from fairseat.strategies.turns import take_turns


class FFast(Strategy):
    """Users queue by the fairness recorded at the end of their own last round."""

    def grant(self, round_: Round) -> np.ndarray:
        return take_turns(round_, round_.of_present(round_.counts.last_fairness))
