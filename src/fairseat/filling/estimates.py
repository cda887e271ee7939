"""Estimates of a network's node prices, from which the exact solver has little left to do.

An arc is empty if its cost is above the difference in its ends' prices, and full if it is below.
Here that jump is blurred into a slope. Each node moves its price until it sends out what it should,
while the slope narrows. Poor estimates cost time, and never change the optimum.
"""

import numpy as np

from fairseat.jit.kernels import kernel

PASSES = 60
# The slope's width, in units of the gap between the highest and the lowest twentieth of the costs.
WIDEST, NARROWEST = 1.2, 0.006
# Neighbours move at the same time, so each goes only part of the way, and keeps some of its speed.
DAMPING, MOMENTUM = 0.7, 0.7
# Where most costs tie, no prices tell which arcs are full, and the solver does better without any.
MOST_MISPLACED = 0.25


def estimate_prices(
    supplies: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    limits: np.ndarray,
    costs: np.ndarray,
) -> np.ndarray:
    """Whole numbers, which are all 0 if no useful ones were found. The last node is the sink."""
    unit = np.ptp(np.quantile(costs, [0.05, 0.95]))
    if unit == 0:
        return np.zeros(len(supplies), np.int64)
    # An arc from a service never carries more than can reach it, whatever the capacity.
    inflows = np.bincount(heads, limits, len(supplies))
    room = np.minimum(limits, (inflows + supplies)[tails])
    ends = tails.astype(np.uint32), heads.astype(np.uint32)
    arcs = *ends, room.astype(np.float32), (costs / unit).astype(np.float32)
    prices, speeds = np.zeros((2, len(supplies)), np.float32)
    for width in np.geomspace(WIDEST, NARROWEST, PASSES, dtype=np.float32):
        unsent, movable = supplies.astype(np.float32), np.ones_like(prices)
        _send(arcs, prices, 1 / width, unsent, movable)
        speeds = MOMENTUM * speeds - width * np.clip(DAMPING * unsent / movable, -0.5, 0.5)
        prices += speeds
    whole = (prices.astype(float) * unit).astype(np.int64)

    # A service with seats to spare must be exactly free. Nearly free is slower than no estimate.
    outlets = np.flatnonzero((heads == len(supplies) - 1) & (inflows[tails] > 0))
    margins = costs[outlets] + whole[tails[outlets]] - whole[-1]
    spare = margins > -unit * NARROWEST / 2
    whole[tails[outlets[spare]]] -= margins[spare]

    flows = limits * (costs + whole[tails] < whole[heads])
    sent = np.bincount(tails, flows, len(supplies)) - np.bincount(heads, flows, len(supplies))
    misplaced = np.abs(supplies - sent)[supplies > 0].sum()
    return whole * (misplaced <= MOST_MISPLACED * supplies[supplies > 0].sum())


@kernel
def _send(
    arcs: tuple, prices: np.ndarray, steepness: float, unsent: np.ndarray, movable: np.ndarray
) -> None:
    """Take each arc's flow off its tail's supply, and count the limits of those on the slope."""
    tails, heads, limits, costs = arcs
    for arc, tail in enumerate(tails):
        head = heads[arc]
        share = np.float32(0.5) - (costs[arc] + prices[tail] - prices[head]) * steepness
        if share > 0:
            flow = min(share, np.float32(1)) * limits[arc]
            unsent[tail] -= flow
            unsent[head] += flow
            if share < 1:
                movable[tail] += limits[arc]
                movable[head] += limits[arc]
