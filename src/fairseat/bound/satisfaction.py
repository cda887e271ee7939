"""The satisfaction that no strategy can pass, over any number of rounds with the same users.

Weights from 0 to 1 that add up to k count at least as much satisfaction as the k worst-off users
have. And at any prices, the weighted satisfaction is at most the price of all seats plus what each
user would gain by buying their best N. So any weights and prices prove a bound, and the search for
good ones only makes it tight.

For the mean, all weights are 1 and the prices are those of a round. For the worst-off tenth, both
come from a linear programme in the share of rounds for which each user holds each candidate.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairseat.core.problem import Ranked
from fairseat.core.satisfaction import place_values, tenth_of
from fairseat.strategies.even.gains import Gains
from fairseat.strategies.even.matching import match

# Steps end once shares that meet every constraint come this close to the bound.
TOLERANCE = 1e-3
RUN_LENGTH = 50
# At the latest they end after looking at this many candidates, within these limits on the runs.
CANDIDATES, FEWEST_RUNS, MOST_RUNS = 3_000_000, 20, 400
STEP_SIZE = 5.0


class Bounds(NamedTuple):
    """Each is a bound of its own: one strategy can seldom come close to both."""

    mean: float
    worst_tenth: float


class _Market(NamedTuple):
    """All candidates, user by user. A gain is the satisfaction that the place brings."""

    users: np.ndarray
    services: np.ndarray
    gains: np.ndarray
    capacities: np.ndarray
    n_users: int
    top_n: int


def satisfaction_bounds(ranked: Ranked, capacities: np.ndarray, top_n: int) -> Bounds:
    """Users with no candidates are not counted, and there must be another."""
    ranked = ranked.of(ranked.stops > ranked.starts)
    counts = ranked.stops - ranked.starts
    users = np.repeat(np.arange(len(counts)), counts)
    places = np.arange(len(users)) + (ranked.stops - np.cumsum(counts))[users]
    services = ranked.services[places]
    seats = np.minimum(capacities, np.bincount(services, minlength=len(capacities)))
    alike = np.ones(len(counts))
    market = _Market(users, services, place_values(ranked, top_n), seats, len(counts), top_n)
    values = Gains(market.gains.astype(np.float32), np.zeros((len(counts), top_n), np.float32))
    prices = match(ranked, values, seats, np.random.default_rng(0)).prices
    mean = min(_proven(market, len(counts), alike, prices), 1.0)
    return Bounds(mean, min(mean, _bound(market, tenth_of(len(counts)))))


def _bound(market: _Market, worst: int) -> float:
    """Primal-dual steps (Chambolle-Pock), reflected and anchored to each run's start (Halpern)."""
    matrix, limits, rewards, ceilings = _programme(market, worst)
    primal_steps = STEP_SIZE / abs(matrix).sum(axis=0)
    dual_steps = 1 / STEP_SIZE / np.maximum(abs(matrix).sum(axis=1), 1)
    forward, allowed = sparse.diags_array(dual_steps) @ matrix, dual_steps * limits
    backward, pushed = (matrix @ sparse.diags_array(primal_steps)).T, primal_steps * rewards

    primal, dual, bound = np.zeros(len(rewards)), np.zeros(len(limits)), 1.0
    for _ in range(np.clip(CANDIDATES // len(market.gains), FEWEST_RUNS, MOST_RUNS)):
        first_primal, first_dual = primal, dual
        for step in range(1, RUN_LENGTH + 1):
            new_primal = np.clip(primal + pushed - backward @ dual, 0, ceilings)
            reflected = 2 * new_primal - primal
            new_dual = np.maximum(dual + forward @ reflected - allowed, 0)
            primal = reflected + (first_primal - reflected) / (step + 1)
            dual = (step * (2 * new_dual - dual) + first_dual) / (step + 1)
        primal, dual = new_primal, new_dual
        weights, _, prices = np.split(dual, [market.n_users, 2 * market.n_users])
        bound = min(bound, _proven(market, worst, np.minimum(weights, 1), prices / market.top_n))
        reached = _reached(market, worst, primal[: len(market.gains)])
        if bound - reached <= TOLERANCE * bound:
            break
    return bound


def _programme(
    market: _Market, worst: int
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray, np.ndarray]:
    """Maximise `rewards @ x` with `matrix @ x <= limits` and 0 <= x <= `ceilings`.

    x holds the shares, how far each user falls below a level, and that level. Satisfaction counts
    N-fold, which makes all entries of the matrix about 1.
    """
    users, services, brought, capacities, n_users, top_n = market
    ones, columns = np.ones(len(users)), np.arange(len(users))
    satisfied = sparse.csr_array((brought * top_n, (users, columns)))
    matrix = sparse.block_array(
        [
            [-satisfied, -sparse.eye_array(n_users), np.ones((n_users, 1))],
            [sparse.csr_array((ones, (users, columns))), None, None],
            [
                sparse.csr_array((ones, (services, columns)), (len(capacities), len(ones))),
                None,
                None,
            ],
        ],
        format="csr",
    )
    limits = np.concatenate([np.zeros(n_users), np.full(n_users, top_n), capacities])
    parts = [len(users), n_users, 1]
    return matrix, limits, np.repeat([0, -1, worst], parts), np.repeat([1.0, np.inf, top_n], parts)


def _proven(market: _Market, worst: int, weights: np.ndarray, prices: np.ndarray) -> float:
    """The bound that these weights and prices prove."""
    users, services, brought, capacities, _, top_n = market
    nets = weights[users] * brought - prices[services]
    buyers, nets = users[nets > 0], nets[nets > 0]
    positions = np.arange(len(buyers)) - np.searchsorted(buyers, buyers)
    total = prices @ capacities + nets[np.lexsort((-nets, buyers))][positions < top_n].sum()
    # Weight that is missing counts as fully satisfied, and a surplus is scaled away.
    weight = max(weights.sum(), worst)
    return float((total + weight - weights.sum()) / weight)


def _reached(market: _Market, worst: int, shares: np.ndarray) -> float:
    """The mean of the worst-off, once these shares are cut back to meet every constraint."""
    users, services, brought, capacities, n_users, top_n = market
    for side, room in ((users, np.full(n_users, top_n)), (services, capacities)):
        used = np.bincount(side, shares, len(room))
        shares = shares * (room / np.maximum(used, np.maximum(room, 1)))[side]
    return float(np.sort(np.bincount(users, shares * brought))[:worst].mean())
