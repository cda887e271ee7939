"""Turns at first choices: everyone is due four fifths of those that a lottery would give them.

In that lottery each user asks for their first choice, or for any one of several that tie, and each
service draws its seats among those who ask. One number for each user adds up what was due, less
the first choices received. It names no service, so it carries over when the services change.
"""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.core.received import Receipts, Received
from fairseat.jit.kernels import kernel
from fairseat.strategies.even.weights import share_due

SHARE_DUE = 0.8
# First choices beyond this many above one's due are not held against one later.
MOST_AHEAD = 0.5


def lottery_chances(
    ranked: Ranked, capacities: np.ndarray, priorities: np.ndarray | None = None
) -> np.ndarray:
    """Each user's chance of a first choice. It is less for those of a lower priority."""
    chances = _chances(ranked, capacities).round(12)  # The order of adding must settle no tie.
    if priorities is None or not len(chances):
        return chances
    return np.minimum(chances, share_due(chances, priorities))


def turns_after(received: Received, receipts: Receipts) -> np.ndarray:
    """The turns that the latest round's users are owed."""
    firsts, chances = receipts.turns_counted()
    owed = received.earlier_turns[receipts.users] + SHARE_DUE * chances - firsts
    return np.maximum(owed, -MOST_AHEAD)


@kernel
def _chances(ranked: Ranked, capacities: np.ndarray) -> np.ndarray:
    starts, stops, services, scores = ranked
    asking, ties = np.zeros(len(capacities)), np.zeros(len(starts), np.int64)
    for user, start in enumerate(starts):
        while start + ties[user] < stops[user] and scores[start + ties[user]] == scores[start]:
            ties[user] += 1
        for place in range(start, start + ties[user]):
            asking[services[place]] += 1 / ties[user]
    chances = np.zeros(len(starts))
    for user, start in enumerate(starts):
        for service in services[start : start + ties[user]]:
            chances[user] += min(capacities[service] / asking[service], 1.0) / ties[user]
    return chances
