"""How much each user's satisfaction counts in a round: more for those who have had less.

A user's *lag* is how far their shortfall has lately been above what was due to them. It is a mean
over their own latest rounds, each measured against that round's users. So it stands still while
they are away, and neither a ledger's age nor a change in the seats leaves anyone owed for long.

Lags alone leave small, lasting gaps. So a group that is behind over all rounds gets a *pull*, which
adds to its members' lags, and so do all users with the same priority. Put straight on the weights,
a pull would swing scarce seats from one group to another and back each round.
"""

from typing import NamedTuple

import numpy as np

NO_GROUP = -1

# The logarithm of a weight is STRENGTH times the lag, and flattens beyond KNEE.
STRENGTH, KNEE = 1.55, 3.0
# A newcomer starts with LEVEL_ROUNDS rounds of no lag. Rounds fade after about MEMORY more.
LEVEL_ROUNDS, MEMORY = 5, 40
LEAST_SCALE = 0.01
# A pull is PULL times the shortfall beyond what was due, shared among the members and a few more.
PULL, EXTRA_MEMBERS, STRONGEST_PULL = 0.6, 3, 0.5
# A priority that is further from 1 than this factor counts as this one.
WIDEST_PRIORITY = 1000.0


class Record(NamedTuple):
    """What the ledger keeps, by user. All are 0 for a newcomer."""

    totals: np.ndarray  # the sum of their satisfaction
    rounds: np.ndarray  # how many rounds that counts
    lags: np.ndarray


def weigh(lags: np.ndarray, priorities: np.ndarray | None = None) -> np.ndarray:
    """The weights of users with these lags. A priority gives a head start, for the first round."""
    weights = np.exp(KNEE * np.arcsinh(STRENGTH / KNEE * lags))
    return weights if priorities is None else weights * np.sqrt(_limited(priorities))


def record_round(
    record: Record,
    present: np.ndarray,
    received: np.ndarray,
    priorities: np.ndarray | None = None,
    groups: np.ndarray | None = None,
) -> None:
    """Add the satisfaction that the users numbered `present` received. NaN is not counted.

    `priorities` and `groups` are by the record's numbers, so they cover absent users too.
    """
    counted = ~np.isnan(received)
    users, received = present[counted], received[counted]
    if not len(users):
        return
    record.totals[users] += received
    record.rounds[users] += 1

    # Each user's part of the round's shortfall is due to them, and priority 2 halves the part.
    parts = np.ones(len(record.lags)) if priorities is None else 1 / _limited(priorities)
    mean = received.mean()
    gaps = 1 - received - np.minimum((1 - mean) * parts[users] / parts[users].mean(), 1)
    # A gap matters more where nearly everything is granted, or nearly nothing.
    scale = mean * (1 - mean) + LEAST_SCALE
    gaps /= scale
    alike = None if priorities is None else np.unique(parts, return_inverse=True)[1]
    for division in (groups, alike):
        if division is not None:
            pulls = PULL / scale * _behind(record, parts, division)[users]
            gaps += np.clip(pulls, -STRONGEST_PULL, STRONGEST_PULL)
    span = np.minimum(record.rounds[users] + LEVEL_ROUNDS, MEMORY)
    record.lags[users] += (gaps - record.lags[users]) / span


def _limited(priorities: np.ndarray) -> np.ndarray:
    return np.clip(priorities, 1 / WIDEST_PRIORITY, WIDEST_PRIORITY)


def _behind(record: Record, parts: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """By user: the shortfall that their group has had beyond its due, for each member.

    The median group sets what is due, so that a hopeless one leaves the others' pulls alone.
    """
    counted = (groups != NO_GROUP) & (record.rounds > 0)
    if not counted.any():
        return np.zeros(len(groups))
    bins = groups - NO_GROUP
    members, shortfalls, due = (
        np.bincount(bins, column * counted)
        for column in (1.0, record.rounds - record.totals, record.rounds * parts)
    )
    level = np.median(shortfalls[members > 0] / due[members > 0])
    return ((shortfalls - level * due) / (members + EXTRA_MEMBERS))[bins]


def lag_change(before: np.ndarray, after: np.ndarray, rounds: np.ndarray) -> np.ndarray:
    """What it does to their lags if a round's users turn out to have received `after`."""
    mean = np.nanmean(before)
    span = np.minimum(rounds + LEVEL_ROUNDS, MEMORY)
    return (before - after) / (mean * (1 - mean) + LEAST_SCALE) / span
