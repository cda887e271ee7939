"""FAST+: this project's own strategy, not the paper's. docs/fast-plus.md gives the reasoning.

With D[i] = t[i] * F[i] the user's balance after the round, each round minimises

    sum_i (D[i] - target[i])^2 / 2  -  V * sum worth[i,j] * x[i,j]

A user's target is V times their dual price in the fair bound's programme. It follows from the
services' prices, which are estimated once and then corrected by how each round cleared.
"""

from typing import NamedTuple

import numpy as np

from fairseat.core.counts import seat_weights
from fairseat.core.problem import NO_SERVICE
from fairseat.core.round import Round, Strategy
from fairseat.jit.kernels import kernel

LEARNING_RATE = 0.1
SET_UP_STEPS = 100
SET_UP_STEP_SIZE = 20.0
SWEEPS = 2
# In a list of n contested wishes, 1 + n // LONG_LIST are weighed together, up to MOST_WEIGHED.
LONG_LIST = 6
MOST_WEIGHED = 3
# The leeway shrinks as seats get scarce, unless users miss this share of the rounds.
FULL_LEEWAY_ABSENCE = 0.4


class Contests(NamedTuple):
    """The round's contested wishes, user by user."""

    starts: np.ndarray  # where each user's wishes begin, and where the last one's end
    users: np.ndarray
    services: np.ndarray
    worth: np.ndarray


class FastPlus(Strategy):
    """`quality_weight` is V over the mean squared weight of a contested seat, so it has no unit.

    `leeway` is the balance that a user may keep for each unit of their marginal seat's net worth.
    """

    def __init__(self, quality_weight: float = 1.2, leeway: float = 4.0) -> None:
        self.quality_weight = quality_weight
        self.leeway = leeway

    def grant(self, round_: Round) -> np.ndarray:
        counts, weights = round_.counts, seat_weights(round_.rates)
        granted, places, contests, due = _split(
            round_.services, round_.worth, round_.seats, round_.demand, weights
        )
        if not len(places):
            return granted
        contested = np.flatnonzero((round_.seats > 0) & (round_.seats < round_.demand))
        if not counts.prices.any():
            odds = round_.seats / np.maximum(round_.demand, 1)
            step = SET_UP_STEP_SIZE / odds[contests.services].mean()
            counts.prices = _estimate_prices(contests, odds, round_.demand, step) * weights

        mean_square = np.average(weights[contested] ** 2, weights=round_.demand[contested])
        tradeoff = self.quality_weight * mean_square
        absence = 1 - (round_.of_present(counts.attended).mean() + 1) / (counts.rounds + 1)
        leeway = self.leeway * min(1.0, max(mean_square**-0.5, absence / FULL_LEEWAY_ABSENCE))
        excess = round_.of_present(counts.balances(round_.rates)) - due
        seated, mean_margin = _propose(
            contests, weights, counts.prices, due, excess, tradeoff, leeway
        )
        contested = contested[np.argsort(round_.rates[contested], kind="stable")]  # scarcest first
        clearing = _clear(contests, contested, round_.seats, weights, seated, excess, tradeoff)

        counts.prices[contested] += LEARNING_RATE * (clearing - counts.prices[contested])
        # Adding a multiple of 1 / p[j] to all prices changes no choice; pin that freedom down.
        counts.prices[contested] += mean_margin * weights[contested]
        granted.ravel()[places] = seated
        return granted


@kernel
def _split(
    services: np.ndarray,
    worth: np.ndarray,
    seats: np.ndarray,
    demand: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, Contests, np.ndarray]:
    """The certain seats; the contested wishes and their flat places; what each user is due."""
    n_users, top_n = services.shape
    granted = np.zeros(services.shape, np.bool_)
    places = np.empty(services.size, np.int64)
    users = np.empty(services.size, np.int32)
    starts = np.zeros(n_users + 1, np.int64)
    due = np.zeros(n_users)
    count = 0
    for user in range(n_users):
        for slot in range(top_n):
            service = services[user, slot]
            if service == NO_SERVICE or weights[service] == 0:
                continue
            due[user] += 1
            if seats[service] == demand[service]:
                granted[user, slot] = True
                due[user] -= weights[service]
            elif seats[service] > 0:
                places[count], users[count] = user * top_n + slot, user
                count += 1
        starts[user + 1] = count
    places = places[:count]
    contests = Contests(starts, users[:count], services.ravel()[places], worth.ravel()[places])
    return granted, places, contests, due


@kernel(passes=SET_UP_STEPS)
def _estimate_prices(
    contests: Contests, odds: np.ndarray, demand: np.ndarray, step: float
) -> np.ndarray:
    """Primal-dual steps (Chambolle-Pock) on the bound's programme in y = x / p; p[j] * price[j]."""
    starts, _, services, worth = contests
    shares = np.ones(len(services))
    user_prices, prices = np.zeros(len(starts) - 1), np.zeros(len(odds))
    gains, ceilings = odds[services] * worth, 1 / odds[services]
    overshoots = np.empty(len(services))
    for _ in range(SET_UP_STEPS):
        # Look-ups by service have loops of their own, so that their cache misses overlap.
        for wish, service in enumerate(services):
            overshoots[wish] = gains[wish] - prices[service]
        for user in range(len(user_prices)):
            surplus = 0.0
            for wish in range(starts[user], starts[user + 1]):
                slope = overshoots[wish] + user_prices[user]
                share = min(max(shares[wish] + step / 2 * slope, 0.0), ceilings[wish])
                overshoots[wish] = 2 * share - shares[wish] - 1
                shares[wish] = share
                surplus += overshoots[wish]
            user_prices[user] -= surplus / (max(starts[user + 1] - starts[user], 1) * step)
        overbooked = np.zeros(len(odds))
        for wish, service in enumerate(services):
            overbooked[service] += overshoots[wish]
        prices += overbooked / np.maximum(demand, 1) / step
    return prices


@kernel
def _propose(
    contests: Contests,
    weights: np.ndarray,
    prices: np.ndarray,
    due: np.ndarray,
    excess: np.ndarray,
    tradeoff: float,
    leeway: float,
) -> tuple[np.ndarray, float]:
    """Each user's own best seats at today's prices. Turns `excess` into D[i] - target[i]."""
    starts, _, services, worth = contests
    seated = np.zeros(len(services), np.bool_)
    longest = (starts[1:] - starts[:-1]).max()  # `np.diff` takes seconds to compile.
    wishes, values, sizes = np.empty(longest, np.int64), np.empty(longest), np.empty(longest)
    margins, contenders = 0.0, 0
    for user in range(len(due)):
        count = starts[user + 1] - starts[user]
        if count == 0:
            continue
        # A knapsack: order the wishes by net worth per unit of balance, and spend what is due.
        for at in range(count):
            wish = starts[user] + at
            size = weights[services[wish]]
            value = (worth[wish] - prices[services[wish]]) / size
            while at > 0 and values[at - 1] < value:
                wishes[at], values[at], sizes[at] = wishes[at - 1], values[at - 1], sizes[at - 1]
                at -= 1
            wishes[at], values[at], sizes[at] = wish, value, size
        marginal, room = 0, due[user] - sizes[0]
        while room > 0 and marginal < count - 1:
            marginal += 1
            room -= sizes[marginal]
        margins += values[marginal]
        contenders += 1
        excess[user] += (tradeoff - leeway * sizes[marginal]) * values[marginal]

        # Wishes well inside the knapsack are taken; try every subset of those at its rim.
        width = min(1 + count // LONG_LIST, MOST_WEIGHED)
        rim = max(0, min(marginal - width // 2, count - width))
        for at in range(rim):
            seated[wishes[at]] = True
            excess[user] += sizes[at]
        least, best = np.inf, 0
        for subset in range(1 << width):
            after, gain = excess[user], 0.0
            for bit in range(width):
                taken = sizes[rim + bit] * (subset >> bit & 1)
                after += taken
                gain += taken * values[rim + bit]
            cost = after * after / 2 - tradeoff * gain
            if cost < least:
                least, best = cost, subset
        for bit in range(width):
            seated[wishes[rim + bit]] = best >> bit & 1
            excess[user] += sizes[rim + bit] * (best >> bit & 1)
    return seated, margins / contenders


@kernel
def _clear(
    contests: Contests,
    order: np.ndarray,
    seats: np.ndarray,
    weights: np.ndarray,
    seated: np.ndarray,
    excess: np.ndarray,
    tradeoff: float,
) -> np.ndarray:
    """Each service in turn gives exactly its seats to the best bids; the prices they cleared at."""
    _, users, services, worth = contests
    rivals = np.zeros(len(seats), np.int64)
    for service in services:
        rivals[service] += 1
    firsts = np.cumsum(rivals)
    queue = np.empty(len(services), np.int64)
    for wish in range(len(services) - 1, -1, -1):
        firsts[services[wish]] -= 1
        queue[firsts[services[wish]]] = wish
    # Copies in service order: every sweep then reads them straight through.
    bidders, offers, won = users[queue], tradeoff * worth[queue], seated[queue]
    bids, spare = np.empty(rivals.max()), np.empty(rivals.max())
    clearing = np.empty(len(order))
    for _ in range(SWEEPS):
        for turn, service in enumerate(order):
            first, count, size = firsts[service], int(rivals[service]), weights[service]
            for at in range(count):
                user = bidders[first + at]
                excess[user] -= size * won[first + at]
                bids[at] = spare[at] = offers[first + at] - size * (excess[user] + size / 2)
            lowest_in = _kth_highest(spare, count, seats[service] - 1)
            clearing[turn] = (lowest_in + spare[seats[service] : count].max()) / 2 / tradeoff
            ties = seats[service]
            for at in range(count):
                ties -= bids[at] > lowest_in
            for at in range(count):
                wins = bids[at] > lowest_in
                if bids[at] == lowest_in and ties > 0:
                    wins, ties = True, ties - 1
                won[first + at] = wins
                excess[bidders[first + at]] += size * wins
    seated[queue] = won
    return clearing


@kernel
def _kth_highest(values: np.ndarray, count: int, k: int) -> float:
    """Quickselect in place, leaving the lower values after k. `np.partition` would allocate."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[k], low, high
        while left <= right:
            while values[left] > pivot:
                left += 1
            while values[right] < pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < k:
            low = left
        if k < left:
            high = right
    return values[k]
