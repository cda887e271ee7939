"""How rounds are decided, and what they are decided from."""

from typing import NamedTuple

import numpy as np

from fairseat import strategies
from fairseat.choices import FILLS
from fairseat.daily.scores import Scores
from fairseat.errors import require_choice, require_whole


class Policy:
    def __init__(self, strategy: str, top_n: int, fill: str, seed: int) -> None:
        require_choice("fill", fill, FILLS)
        self.chooser = strategies.create(strategy)
        self.strategy, self.fill = strategy, fill
        self.top_n, self.seed = require_whole("top_n", top_n, 1), require_whole("seed", seed, 0)


class Inputs(NamedTuple):
    """A whole round's. The arrays follow the numbering of `scores`."""

    scores: Scores
    capacities: np.ndarray
    present: np.ndarray
