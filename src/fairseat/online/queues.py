"""The round as it is expected to go: who will bid how much for which seats.

With D[i] = t[i] * F[i] the user's balance after the round, the seats should minimise

    sum_i D[i]^2 / 2  -  V * sum worth[i,j] * x[i,j]

A wish's bid is how much its seat would lower that, given the user's other seats.
"""

from typing import NamedTuple

import numpy as np

from fairseat.core.counts import Counts, padded, seat_weights
from fairseat.core.problem import NO_SERVICE, UNLIMITED
from fairseat.jit.kernels import kernel
from fairseat.online.forecast import Forecast

# V is this times the mean squared weight of a contested seat, plus a base that counts where seats
# are hardly scarce.
QUALITY_WEIGHT = 0.4
QUALITY_BASE = 4.0
SWEEPS = 3
# Where it is quite unsure who comes, the seats are paced to last for this much less than the
# round. Less would leave seats empty, and more would shut out those who always come last.
HASTE = 0.05
# Before the first round nothing is known of the forecast, and an empty seat is lost for good.
FIRST_ROUND_HASTE = 0.5
# Seats are held to the end for a user who is owed this much of their scarcest seat.
OVERDUE = 0.5
TINY = 1e-9


class QueuePlan(NamedTuple):
    """Each service has a queue of the wishes expected for it, highest bid first."""

    # By user, or users x N.
    balances: np.ndarray
    listed: np.ndarray  # the expected wishes
    places: np.ndarray  # where they stand in the queues
    seated: np.ndarray  # which of them win if all goes as expected
    holds: np.ndarray  # by user: how much of each such seat is held for them, however late
    # By service.
    weights: np.ndarray
    queued: np.ndarray  # the summed chances in its queue
    unforeseen: np.ndarray  # other wishes, for each request
    starts: np.ndarray  # of the queues, and the last one's end
    # By place in the queues.
    bids: np.ndarray
    chances: np.ndarray
    # Of the whole round.
    top_n: int
    arrivals: float
    paced_arrivals: float
    foreseen: float  # wishes from the queues, for each request
    tradeoff: float  # V


def plan_queues(
    counts: Counts,
    fairness: np.ndarray,
    forecast: Forecast,
    listed: np.ndarray,
    worth: np.ndarray,
    capacities: np.ndarray,
) -> QueuePlan:
    """`listed` and `worth` are the expected lists, also of users whom the ledger has yet to see."""
    n_services = len(capacities)
    chances = forecast.chances(len(listed)) * (listed[:, 0] != NO_SERVICE)
    count = forecast.expected_visitors()
    arrivals = float(count or max(chances.sum(), 1))
    chances *= arrivals / max(chances.sum(), TINY)

    wishes = np.flatnonzero(listed != NO_SERVICE)
    wishes = wishes[np.argsort(listed.ravel()[wishes], kind="stable")]
    services, users = listed.ravel()[wishes], wishes // listed.shape[1]
    queued = np.bincount(services, chances[users], n_services).astype(float)
    unforeseen = padded(forecast.unforeseen.astype(float), n_services)
    held = max(0.0, 1 - unforeseen.sum() * arrivals / max(queued.sum(), TINY))
    demand = np.maximum(held * queued + unforeseen * arrivals, 1)

    seats = np.minimum(capacities, demand)
    rates = (padded(counts.service_granted, n_services) + seats) / (
        padded(counts.service_wished, n_services) + demand
    )
    weights, odds = seat_weights(rates), seats / demand
    contested = (odds > 0) & (odds < 1)
    tradeoff = QUALITY_BASE
    if contested.any():
        mean_square = np.average(weights[contested] ** 2, weights=demand[contested])
        tradeoff += QUALITY_WEIGHT * float(mean_square)

    # The sweeps start from a lottery: every wish holds its expected share of a seat.
    balances = padded(fairness * counts.attended, len(listed))
    gains = (odds * weights - (weights > 0))[services]
    excess = balances + np.bincount(users, gains, len(listed))
    starts = np.append(0, np.cumsum(np.bincount(services, minlength=n_services)))
    queues = Queues(starts, wishes, users, tradeoff * worth.ravel()[wishes], odds[services])
    bids = _clear(queues, np.argsort(rates, kind="stable"), odds * queued, weights, chances, excess)

    places, seated = np.full(listed.shape, -1), np.zeros(listed.shape, np.bool_)
    places.ravel()[wishes], seated.ravel()[wishes] = np.arange(len(wishes)), queues.won > 0
    owed = -balances / np.append(weights, 0)[listed].max(axis=1, initial=1)
    holds = np.clip(chances * (owed - OVERDUE), 0, 1)
    certainty = min(1.0, held * (chances @ chances) / arrivals)
    haste = HASTE * (1 - certainty) if count else FIRST_ROUND_HASTE
    return QueuePlan(
        *(balances, listed, places, seated, holds),
        *(weights, queued, unforeseen, starts),
        *(bids, chances[users]),
        top_n=min(counts.top_n, UNLIMITED),
        arrivals=arrivals,
        paced_arrivals=float(arrivals * (1 - haste)),
        foreseen=float(held * queued.sum() / arrivals),
        tradeoff=tradeoff,
    )


class Queues(NamedTuple):
    starts: np.ndarray
    wishes: np.ndarray  # flat places in users x N
    users: np.ndarray
    offers: np.ndarray  # V * worth
    won: np.ndarray


@kernel(passes=SWEEPS)
def _clear(
    queues: Queues,
    order: np.ndarray,
    seats: np.ndarray,
    weights: np.ndarray,
    chances: np.ndarray,
    excess: np.ndarray,
) -> np.ndarray:
    """Returns the bids. Each service in turn sorts its queue in place, and seats its front."""
    starts, wishes, users, offers, won = queues
    bids, lowest_first = np.empty(len(wishes)), np.empty(len(wishes))
    old_offers, old_wishes, old_users = offers.copy(), wishes.copy(), users.copy()
    for _ in range(SWEEPS):
        for service in order:
            first, stop, size = starts[service], starts[service + 1], weights[service]
            if first == stop:
                continue
            for at in range(first, stop):
                excess[users[at]] -= size * won[at]
                lowest_first[at] = size * (excess[users[at]] + size / 2) - offers[at]
                old_offers[at], old_wishes[at], old_users[at] = offers[at], wishes[at], users[at]
            left = seats[service]
            for at, old in enumerate(np.argsort(lowest_first[first:stop], kind="mergesort"), first):
                bids[at], offers[at] = -lowest_first[first + old], old_offers[first + old]
                wishes[at], users[at] = old_wishes[first + old], old_users[first + old]
                won[at] = 1.0 if left > chances[users[at]] / 2 else 0.0
                left -= chances[users[at]]
                excess[users[at]] += size * won[at]
    return bids
