"""What a way of filling lists makes of the seats that a simulation granted."""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.filling.lists import fill_lists
from fairseat.simulation.rounds import Outcome


class FillTrial:
    """One fill, round after round. Empty places count as in a ledger."""

    def __init__(self, ranked: Ranked, capacities: np.ndarray, fill: str) -> None:
        self._ranked, self._capacities, self.fill = ranked, capacities, fill
        self._left_empty = np.zeros(len(ranked.starts), np.int64)

    def measure(self, outcome: Outcome) -> dict[str, str | float]:
        """For a round with everyone present."""
        ranked, seats, granted = self._ranked, self._capacities, outcome.granted
        places = fill_lists(ranked, granted, seats, outcome.fairness, self.fill, self._left_empty)
        empty = places < 0
        wished = np.minimum(ranked.stops - ranked.starts, places.shape[1])
        self._left_empty += wished - (~empty).sum(axis=1)
        filled = places[~empty]
        shown = np.bincount(ranked.services[filled], minlength=len(seats))
        return {
            "fill": self.fill,
            "services_over_capacity": (shown > seats).sum(),
            "worst_load": (shown / np.maximum(seats, 1)).max(),
            "share_of_places_over_capacity": (shown - seats).clip(0).sum() / places.size,
            "share_of_lists_short": empty[:, -1].mean(),
            "places_empty": empty.sum(),
            "total_score": ranked.scores[filled].sum(),
        }
