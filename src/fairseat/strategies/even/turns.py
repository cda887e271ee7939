"""Turns at first choices: everyone is due four fifths of those that a lottery would give them.

In that lottery each user asks for their first choice, or for any one of several that tie, and each
service draws its seats among those who ask. One number for each user adds up what was due, less
the first choices received. It names no service, so it carries over when the services change.
"""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.core.received import Receipts, Received
from fairseat.jit.kernels import kernel

SHARE_DUE = 0.8
# First choices beyond this many above one's due are not held against one later.
MOST_AHEAD = 0.5


def lottery_chances(
    ranked: Ranked, capacities: np.ndarray, coming: np.ndarray | None = None
) -> np.ndarray:
    """Each user's chance of a first choice.

    `coming` says how likely each is to take part, where that is not known yet.
    """
    coming = np.ones(len(ranked.starts)) if coming is None else np.maximum(coming, 1e-9)
    return _chances(ranked, capacities, coming).round(12)  # so that the rows' order has no say


def turns_due(chances: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Groups and priorities come first: whoever they set back is due fewer turns."""
    return SHARE_DUE * chances * np.clip(1 + shifts, 0, 1)


def turns_after(received: Received, receipts: Receipts) -> np.ndarray:
    """The turns that the latest round's users are owed."""
    firsts, chances = receipts.turns_counted()
    due = turns_due(chances, received.shifts[receipts.users])
    owed = received.earlier_turns[receipts.users] + due - firsts
    return np.maximum(owed, -MOST_AHEAD)


@kernel
def _chances(ranked: Ranked, capacities: np.ndarray, coming: np.ndarray) -> np.ndarray:
    starts, stops, services, scores = ranked
    asking, ties = np.zeros(len(capacities)), np.zeros(len(starts), np.int64)
    for user, start in enumerate(starts):
        while start + ties[user] < stops[user] and scores[start + ties[user]] == scores[start]:
            ties[user] += 1
        for place in range(start, start + ties[user]):
            asking[services[place]] += coming[user] / ties[user]
    chances = np.zeros(len(starts))
    for user, start in enumerate(starts):
        for service in services[start : start + ties[user]]:
            chances[user] += min(capacities[service] / asking[service], 1.0) / ties[user]
    return chances
