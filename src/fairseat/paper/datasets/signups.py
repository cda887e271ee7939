"""Generated sign-ups: people rank a few trips, and most of them like the same ones."""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.core.seeding import stream

FEWEST_CHOICES, MOST_CHOICES = 3, 5


def make_signups(
    seed: int, people: int = 120, trips: int = 12, seats: int = 8
) -> tuple[Ranked, np.ndarray]:
    """Rankings and capacities. The liking for trip k is -ln(k) plus Gumbel noise.

    A choice's score is 1 / rank, as it is for a form that fairseat reads.
    """
    rng = stream(seed, "sign-ups")
    liking = rng.gumbel(size=(people, trips)) - np.log(np.arange(1, trips + 1))
    lengths = rng.integers(FEWEST_CHOICES, MOST_CHOICES, people, endpoint=True).clip(max=trips)
    listed = np.arange(trips) < lengths[:, None]
    services = np.argsort(-liking, axis=1)[listed].astype(np.int32)
    scores = 1 / (np.nonzero(listed)[1] + 1)
    stops = np.cumsum(lengths)
    return Ranked(stops - lengths, stops, services, scores), np.full(trips, seats)
