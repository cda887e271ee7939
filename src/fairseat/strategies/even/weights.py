"""How much each user counts in a round: more for those who have had less.

A user's *lag* is how far their shortfall has lately been above what was due to them. It is a mean
over their own latest rounds, each measured against that round's users. So it stands still while
they are away, and neither a ledger's age nor a change in the seats leaves anyone owed for long.

Lags alone leave small, lasting gaps. So a group that is behind over all rounds gets a *pull*, which
adds to its members' lags, and so do all users with the same priority. Put straight on the weights,
a pull would swing scarce seats from one group to another and back each round.
"""

import numpy as np

from fairseat.core.received import Receipts, Received

NO_GROUP = -1

# The logarithm of a weight is STRENGTH times the lag, and flattens beyond KNEE.
STRENGTH, KNEE = 2.1, 3.0
# A newcomer starts with LEVEL_ROUNDS rounds of no lag. Rounds fade after about MEMORY more.
LEVEL_ROUNDS, MEMORY = 5, 40
LEAST_SCALE = 0.01
# Until a user has had a place, each round without one adds this share to their weight.
NEVER_PLACED = 0.5
# A lighter weight, as a share of the heaviest, would be lost in the solvers' rounding.
LIGHTEST = 1e-6
# A pull is PULL times the shortfall beyond what was due, shared among the members and a few more.
PULL, EXTRA_MEMBERS, STRONGEST_PULL = 0.6, 3, 0.5
# A priority that is further from 1 than this factor counts as this one.
WIDEST_PRIORITY = 1000.0


def weigh(received: Received, users: np.ndarray, priorities: np.ndarray | None) -> np.ndarray:
    """The weights of these users. A priority gives a head start, for the first round."""
    weights = np.exp(KNEE * np.arcsinh(STRENGTH / KNEE * received.lags[users]))
    # A lag takes many rounds to tell, and someone who never gets anything may not come that often.
    weights *= 1 + NEVER_PLACED * received.without[users] * (received.places[users] == 0)
    if priorities is not None:
        weights *= np.sqrt(_limited(priorities))
    return np.maximum(weights, LIGHTEST * weights.max(initial=0))


def lags_after(received: Received, receipts: Receipts) -> np.ndarray:
    """The lags of the latest round's users. The sums in `received` include that round."""
    users, (mean, scale) = receipts.users, _mean_and_scale(receipts)
    gaps = (mean - receipts.satisfaction) / scale + received.shifts[users]
    span = np.minimum(received.rounds[users] + LEVEL_ROUNDS, MEMORY)
    earlier = received.earlier_lags[users]
    return np.where(np.isnan(gaps), earlier, earlier + (gaps - earlier) / span)


def shifts_of(
    received: Received, receipts: Receipts, priorities: np.ndarray | None, groups: np.ndarray | None
) -> np.ndarray:
    """What priorities and groups add to the gaps of the latest round's users.

    Both are by the numbers of `received`, so they cover absent users too.
    """
    users, (mean, scale) = receipts.users, _mean_and_scale(receipts)
    shifts, parts, divisions = np.zeros(len(users)), np.ones(len(received.lags)), [groups]
    if priorities is not None and len(users):
        shifts += (share_due(mean, priorities[users]) - mean) / scale
        parts = 1 / _limited(priorities)
        divisions.append(np.unique(parts, return_inverse=True)[1])
    for division in divisions:
        if division is not None:
            pulls = PULL / scale * _behind(received, parts, division)[users]
            shifts += np.clip(pulls, -STRONGEST_PULL, STRONGEST_PULL)
    return shifts


def share_due(share: np.ndarray | float, priorities: np.ndarray) -> np.ndarray:
    """What is due to each of these users in place of an equal share: 2 halves the shortfall."""
    parts = 1 / _limited(priorities)
    return np.maximum(1 - (1 - share) * parts / parts.mean(), 0)


def _mean_and_scale(receipts: Receipts) -> tuple[float, float]:
    """A gap matters more where nearly everything is granted, or nearly nothing."""
    counted = receipts.satisfaction[~np.isnan(receipts.satisfaction)]
    total, count = receipts.forgotten + (counted.sum(), len(counted))  # noqa: RUF005
    mean = total / max(count, 1)
    return mean, mean * (1 - mean) + LEAST_SCALE


def _limited(priorities: np.ndarray) -> np.ndarray:
    return np.clip(priorities, 1 / WIDEST_PRIORITY, WIDEST_PRIORITY)


def _behind(received: Received, parts: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """By user: the shortfall that their group has had beyond its due, for each member.

    The median group sets what is due, so that a hopeless one leaves the others' pulls alone.
    """
    counted = (groups != NO_GROUP) & (received.rounds > 0)
    if not counted.any():
        return np.zeros(len(groups))
    bins = groups - NO_GROUP
    members, shortfalls, due = (
        np.bincount(bins, column * counted)
        for column in (1.0, received.rounds - received.satisfaction, received.rounds * parts)
    )
    level = np.median(shortfalls[members > 0] / due[members > 0])
    return ((shortfalls - level * due) / (members + EXTRA_MEMBERS))[bins]
