"""The settings by which rounds are decided, checked."""

from fairseat import strategies
from fairseat.defaults import FILLS
from fairseat.errors import require_choice, require_whole


class Policy:
    def __init__(self, strategy: str, top_n: int, fill: str, seed: int) -> None:
        require_choice("fill", fill, FILLS)
        self.chooser = strategies.create(strategy)
        self.strategy, self.fill = strategy, fill
        self.top_n, self.seed = require_whole("top_n", top_n, 1), require_whole("seed", seed, 0)
