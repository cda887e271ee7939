"""Nearly the best lists of a large round, by prices that follow the demand.

In a sweep, one user after another trades places until they hold the best N by gain less price. A
price rises by a step with each seat that is taken and falls with each that is given back, so that
users who tie spread out. After the sweep, an overbooked service keeps a higher price, and one with
room a lower. This is the method of multipliers.

The steps shrink while the prices settle. Then they grow, which drives out those with least to lose,
until a full service is beyond everyone and any other is free. Sweeps end when nobody moves.
"""

import numpy as np

from fairseat.jit.kernels import kernel
from fairseat.strategies.even.offers import Offers

# Settling takes as many sweeps as this many looks at an offer allow, within these limits.
LOOKS, FEWEST_SWEEPS, MOST_SWEEPS = 50_000_000, 8, 36
# A step is this many times the price, shared among the service's seats and a few more.
FIRST_STEP, LAST_STEP, EXTRA_SEATS = 1.5, 0.2, 2
# So that a price of 0 can move, steps add this share of the service's mean gain to it.
LEAST_PRICE = 0.6
BEYOND_ANY_GAIN = 4.0  # A power of 2, so that adding and taking it away is exact.


def match_by_prices(
    offers: Offers, capacities: np.ndarray, top_n: int
) -> tuple[np.ndarray, np.ndarray]:
    """The offers that each row holds, and the prices. No gain may be above 1.

    This uses the offers up: the gains of those that are held are left negated.
    """
    held = np.full((len(offers.rows), top_n), -1, np.int64)
    excess = -capacities.astype(np.int64)

    def sweep(prices: np.ndarray | float, steps: np.ndarray) -> int:
        asked = prices + steps * (excess + 0.5)
        return _sweep(offers, held, asked.astype(np.float32), steps.astype(np.float32), excess)

    sweeps = int(np.clip(LOOKS // len(offers.gains), FEWEST_SWEEPS, MOST_SWEEPS))
    least = LEAST_PRICE * _mean_gains(offers, len(capacities))
    prices = np.where(capacities > 0, 0.0, BEYOND_ANY_GAIN)
    change = np.zeros(len(prices))
    for size in np.geomspace(FIRST_STEP, LAST_STEP, sweeps):
        steps = size * (prices + least) / (capacities + float(EXTRA_SEATS))
        sweep(prices, steps)
        # A price that keeps going one way speeds up, as demand may not answer for a long stretch.
        change = steps * excess + change * ((change * excess > 0) & (prices > 0))
        prices = np.maximum(prices + change, 0.0)
    growth = (FIRST_STEP * (prices + least) / steps) ** (1 / (sweeps // 3))
    for _ in range(sweeps // 3):
        steps *= growth
        sweep(prices, steps)
    while sweep(0.0, np.full(len(prices), BEYOND_ANY_GAIN)):
        pass
    return held, prices


@kernel
def _mean_gains(offers: Offers, n_services: int) -> np.ndarray:
    """By service, and 1 for one that nobody lists."""
    sums = np.zeros((n_services, 2), np.float32)
    for at, service in enumerate(offers.services):
        sums[service, 0] += offers.gains[at]
        sums[service, 1] += np.float32(1)
    means = np.ones(n_services)
    for service in range(n_services):
        if sums[service, 1] > 0:
            means[service] = sums[service, 0] / sums[service, 1]
    return means


@kernel(passes=FEWEST_SWEEPS)
def _sweep(
    offers: Offers, held: np.ndarray, asked: np.ndarray, steps: np.ndarray, excess: np.ndarray
) -> int:
    """How many places changed. A further seat costs `asked`, and a held one a step less.

    A held offer's gain is negated, so that the search passes over it with no test of its own.
    Unsigned indices spare the compiled loops a test for negative ones.
    """
    _, starts, services, gains = offers
    zero, moves = np.float32(0), 0
    nets = np.empty(held.shape[1], np.float32)
    for row in range(len(held)):
        bar = np.float32(np.inf)
        for slot in range(len(nets)):
            offer, net = held[row, slot], zero
            if offer >= 0:
                service = np.uint32(services[offer])
                net = -gains[offer] - max(asked[service] - steps[service], zero)
                if net < 0:
                    asked[service] -= steps[service]
                    excess[service] -= 1
                    gains[offer], held[row, slot], net = -gains[offer], -1, zero
                    moves += 1
            nets[slot], bar = net, min(bar, net)
        for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            if abs(gains[at]) <= bar:
                break
            net = gains[at] - max(asked[np.uint32(services[at])], zero)
            if net > bar:
                worst = 0
                while nets[worst] != bar:
                    worst += 1
                offer = held[row, worst]
                if offer >= 0:
                    asked[services[offer]] -= steps[services[offer]]
                    excess[services[offer]] -= 1
                    gains[offer] = -gains[offer]
                asked[services[at]] += steps[services[at]]
                excess[services[at]] += 1
                gains[at], held[row, worst], nets[worst], bar = -gains[at], at, net, net
                moves += 1
                for slot in range(len(nets)):
                    bar = min(bar, nets[slot])
    return moves
