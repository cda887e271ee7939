"""Two numbers that enclose the optimum of a transport problem that is too large to solve exactly.

Primal-dual steps approach the optimum without ever meeting the constraints, so they prove nothing.
But any prices give a true upper bound, and shares that are mended, in whole numbers, until they
meet every constraint give a true lower one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from fairseat.jit.kernels import kernel

RUN_LENGTH = 40
MOST_RUNS = 200
STEP_SIZE = 4.0
# A cautious guess at the mean gains that are lost in mending an imbalance of one share.
MENDING_COST = 1.5
# Mended shares are whole multiples of 1 / GRID, where SciPy's 32-bit flows leave room for that.
GRID = 2**16
LARGEST_FLOW = 2**30


class Transport(NamedTuple):
    """Maximise `gains @ y` over 0 <= y <= `ceilings`, with y averaging 1 for each user and service.

    Wishes lie user by user, users and services are numbered without gaps, and y = 1 is allowed.
    """

    users: np.ndarray
    services: np.ndarray
    gains: np.ndarray
    ceilings: np.ndarray


def enclose(transport: Transport, close: Callable[[float, float], bool]) -> tuple[float, float]:
    """A value that can be reached and one that cannot be passed, `close` unless steps run out."""
    users, services, gains, ceilings = transport
    wishes, demand = np.bincount(users), np.bincount(services)
    starts = np.concatenate([[0], np.cumsum(wishes)])
    ceilings = np.minimum(ceilings, wishes[users])  # Implied already, but the steps do not see it.
    transport = Transport(users, services, gains, ceilings)

    shares, user_prices = np.ones(len(gains)), np.zeros(len(wishes))
    prices = np.bincount(services, gains) / demand
    step_size = STEP_SIZE / (gains.mean() or 1.0)
    low, high, next_try = float(gains.sum()), np.inf, 1
    for run in range(1, MOST_RUNS + 1):
        _run(transport, starts, demand, shares, user_prices, prices, step_size)
        surplus = _users_surplus(starts, gains - prices[services], ceilings)
        high = min(high, float(prices @ demand + surplus))
        # Mending takes as long as many runs, so it waits until it is likely to be good enough.
        imbalance = sum(np.abs(np.bincount(side, shares - 1)).sum() for side in (users, services))
        likely = min(gains @ shares, high) - MENDING_COST * imbalance * gains.mean()
        if (run >= next_try and close(likely, high)) or run == MOST_RUNS:
            low, next_try = max(low, float(gains @ mend(transport, shares))), 2 * run
        if close(low, high):
            break
    return min(low, high), high  # Where they meet, rounding could put them in the wrong order.


def mend(transport: Transport, shares: np.ndarray) -> np.ndarray:
    """Shares near these that meet every constraint exactly.

    Raising a share moves a surplus from its user to its service, and lowering it moves one back.
    A maximum flow clears them all, as going back to y = 1 would. Dinic's takes the shortest paths.
    """
    users, services = transport.users, transport.services + transport.users[-1] + 1
    source = int(services.max()) + 1
    sink = source + 1

    def surplus(excess: np.ndarray) -> np.ndarray:
        return np.bincount(services, excess, source) - np.bincount(users, excess, source)

    largest = max(np.abs(surplus(shares - 1)).max(), transport.ceilings.max())
    grid = min(GRID, 2 ** int(np.log2(LARGEST_FLOW / largest)))
    ceilings = (transport.ceilings * grid).astype(np.int32)
    whole = np.minimum(np.rint(shares * grid).astype(np.int32), ceilings)
    left = surplus(whole - grid)
    over, under = np.flatnonzero(left > 0), np.flatnonzero(left < 0)
    limits, tails, heads = (
        np.concatenate(parts, dtype=np.int32, casting="unsafe")
        for parts in (
            [ceilings - whole, whole, left[over], -left[under]],
            [users, services, np.full_like(over, source), under],
            [services, users, over, np.full_like(under, sink)],
        )
    )
    network = sparse.csr_array((limits, (tails, heads)), shape=(sink + 1, sink + 1))
    whole += maximum_flow(network, source, sink, method="dinic").flow[users, services]
    if surplus(whole - grid).any() or (whole < 0).any() or (whole > ceilings).any():
        raise RuntimeError("the maximum flow did not balance the fair bound's shares")
    return whole / grid


@kernel(passes=RUN_LENGTH)
def _run(
    transport: Transport,
    starts: np.ndarray,
    demand: np.ndarray,
    shares: np.ndarray,
    user_prices: np.ndarray,
    prices: np.ndarray,
    step_size: float,
) -> None:
    """Primal-dual steps (Chambolle-Pock), reflected and anchored to the run's start (Halpern)."""
    _, services, gains, ceilings = transport
    first_shares, first_user_prices, first_prices = shares.copy(), user_prices.copy(), prices.copy()
    overshoots = np.empty(len(shares))
    for step in range(1, RUN_LENGTH + 1):
        # The last step is a plain one, which leaves the shares within their limits.
        stride, pull = (2.0, 1 / (step + 1)) if step < RUN_LENGTH else (1.0, 0.0)
        # Look-ups by service have loops of their own, so that their cache misses overlap.
        for wish, service in enumerate(services):
            overshoots[wish] = gains[wish] - prices[service]
        for user in range(len(user_prices)):
            surplus, price = 0.0, user_prices[user]
            for wish in range(starts[user], starts[user + 1]):
                old = shares[wish]
                new = old + step_size / 2 * (overshoots[wish] - price)
                new = min(max(new, 0.0), ceilings[wish])
                overshoots[wish] = 2 * new - old - 1
                surplus += overshoots[wish]
                shares[wish] = (1 - pull) * (old + stride * (new - old)) + pull * first_shares[wish]
            price += stride * surplus / ((starts[user + 1] - starts[user]) * step_size)
            user_prices[user] = (1 - pull) * price + pull * first_user_prices[user]
        overbooked = np.zeros(len(prices))
        for wish, service in enumerate(services):
            overbooked[service] += overshoots[wish]
        for service in range(len(prices)):
            price = prices[service] + stride * overbooked[service] / (demand[service] * step_size)
            prices[service] = (1 - pull) * price + pull * first_prices[service]


@kernel
def _users_surplus(starts: np.ndarray, net: np.ndarray, ceilings: np.ndarray) -> float:
    """What users gain in all if each spends their shares on the highest `net`. Overwrites it."""
    total = 0.0
    for user in range(len(starts) - 1):
        room = float(starts[user + 1] - starts[user])
        while room > 0:
            best = starts[user]
            for wish in range(starts[user] + 1, starts[user + 1]):
                if net[wish] > net[best]:
                    best = wish
            total += net[best] * min(room, ceilings[best])
            room -= ceilings[best]
            net[best] = -np.inf
    return total
