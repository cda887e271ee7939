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
from fairseat.strategies.even.seating import seat_the_rest

# Settling takes as many sweeps as this many looks at an offer allow, within these limits.
LOOKS, FEWEST_SWEEPS, MOST_SWEEPS = 70_000_000, 10, 60
# A step is this many times the price, shared among the service's seats and a few more.
FIRST_STEP, LAST_STEP, EXTRA_SEATS = 1.5, 0.01, 2
# With few sweeps the steps stay larger, as each is at least this share of the one before.
FASTEST_SHRINKING = 0.72
# So that a price of 0 can move, steps add this share of the service's mean gain to it.
LEAST_PRICE = 0.6


def match_by_prices(
    offers: Offers, capacities: np.ndarray, seat_all: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The offers that each row holds, and the prices.

    This uses the offers up: the gains of those that are held are left negated.
    """
    held = np.full(offers.place_gains.shape, -1, np.int64)
    excess = -capacities.astype(np.int64)

    def sweep(prices: np.ndarray | float, steps: np.ndarray) -> int:
        asked = prices + steps * (excess + 0.5)
        return _sweep(offers, held, asked.astype(np.float32), steps.astype(np.float32), excess)

    # A power of 2, so that adding and taking it away is exact.
    beyond_any_gain = 2.0 ** np.ceil(2 + np.log2(offers.gains.max() + offers.place_gains.max()))
    sweeps = int(np.clip(LOOKS // len(offers.gains), FEWEST_SWEEPS, MOST_SWEEPS))
    least = LEAST_PRICE * _mean_gains(offers, len(capacities))
    prices = np.where(capacities > 0, 0.0, beyond_any_gain)
    change = np.zeros(len(prices))
    last_step = max(LAST_STEP, FIRST_STEP * FASTEST_SHRINKING**sweeps)
    for size in np.geomspace(FIRST_STEP, last_step, sweeps):
        steps = size * (prices + least) / (capacities + float(EXTRA_SEATS))
        sweep(prices, steps)
        # A price that keeps going one way speeds up, as demand may not answer for a long stretch.
        change = steps * excess + change * ((change * excess > 0) & (prices > 0))
        prices = np.maximum(prices + change, 0.0)
    growth = (FIRST_STEP * (prices + least) / steps) ** (1 / (sweeps // 3))
    for _ in range(sweeps // 3):
        steps *= growth
        sweep(prices, steps)
    while sweep(0.0, np.full(len(prices), beyond_any_gain)):
        pass
    if seat_all:
        seat_the_rest(offers, held, capacities)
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
    _, starts, services, gains, place_gains = offers
    zero, moves, top_n = np.float32(0), 0, held.shape[1]
    nets = np.empty(top_n, np.float32)
    for row in range(len(held)):
        length = worst = 0
        while length < top_n and held[row, length] >= 0:
            offer = held[row, length]
            service = np.uint32(services[offer])
            nets[length] = -gains[offer] - max(asked[service] - steps[service], zero)
            worst = length if nets[length] < nets[worst] else worst
            length += 1
        at, stop = np.uint64(starts[row]), np.uint64(starts[row + 1])
        while True:
            # What the row's last place is worth keeping for, and what a further one must bring.
            drops = length > 0 and nets[worst] < -place_gains[row, length - 1]
            adds = length < top_n and (length == 0 or nets[worst] >= -place_gains[row, length])
            bar, net = -place_gains[row, length] if adds else nets[worst], zero
            if not drops:
                while at < stop and abs(gains[at]) > bar:
                    net = gains[at] - max(asked[np.uint32(services[at])], zero)
                    if net > bar and gains[at] > 0:
                        break
                    at += np.uint64(1)
                else:
                    break
            if drops or not adds:
                offer, length = held[row, worst], length - 1
                asked[services[offer]] -= steps[services[offer]]
                excess[services[offer]] -= 1
                gains[offer] = -gains[offer]
                held[row, worst], nets[worst] = held[row, length], nets[length]
                held[row, length] = -1
            if not drops:
                asked[services[at]] += steps[services[at]]
                excess[services[at]] += 1
                gains[at], held[row, length], nets[length] = -gains[at], at, net
                length += 1
            moves, worst = moves + 1, 0
            for slot in range(length):
                worst = slot if nets[slot] < nets[worst] else worst
    return moves
