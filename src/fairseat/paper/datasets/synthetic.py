"""The paper's four synthetic data sets, as mixtures of its classes of demand over capacity."""

import numpy as np

from fairseat.core.problem import NO_SERVICE, Problem
from fairseat.core.seeding import stream

USERS = 800
SERVICES = 50
TOP_N = 5
CAPACITY_RANGE = (50, 100)

# Demand over capacity, in tenths, ends excluded: very popular, popular, ordinary, unpopular.
# The paper leaves the first class open above, so there are two readings. In each, the middles of
# the ranges add up to about the 4,000 wishes that there are.
CLASS_RANGES = np.array([(20, 30), (10, 20), (9, 10), (0, 9)])
CLASS_COUNTS = {
    "synthetic-1": (0, 18, 20, 12),
    "synthetic-2": (5, 15, 10, 20),
    "synthetic-3": (10, 8, 4, 28),
    "synthetic-4": (14, 2, 2, 32),
}
STEEP_RANGES = np.array([(20, 80), *CLASS_RANGES[1:]])
STEEP_COUNTS = {
    "synthetic-1": (0, 18, 20, 12),
    "synthetic-2": (3, 10, 5, 32),
    "synthetic-3": (5, 6, 3, 36),
    "synthetic-4": (7, 2, 2, 39),
}
DEMANDS = {"mild": (CLASS_RANGES, CLASS_COUNTS), "steep": (STEEP_RANGES, STEEP_COUNTS)}


def generate(name: str, seed: int, lower_ranks: str = "uniform", demand: str = "mild") -> Problem:
    """Every user ranks all services; the top five meet the class counts exactly."""
    rng = stream(seed, name)
    ranges, counts = DEMANDS[demand]
    capacities, wishes = _capacities_and_demand(np.repeat(ranges, counts[name], axis=0), rng)
    wanted = _deal_wishes(wishes, rng)
    times = rng.random(wanted.shape)
    if lower_ranks == "popular":  # Exponential times with the demand as their rate.
        times = -np.log1p(-times) / (wishes + 1)
    return Problem(np.lexsort((times, ~wanted)), _scores(USERS, rng), capacities, TOP_N)


def add_newcomer(
    services: np.ndarray,
    scores: np.ndarray,
    capacities: np.ndarray,
    top_n: int,
    seed: int,
    generated: bool = True,
) -> tuple[np.ndarray, np.ndarray]:
    """One more user, last, with the tastes of a random user who wants a contested service.

    In generated data their scores are drawn afresh; in other data they are that user's.
    """
    rng = stream(seed, "newcomer")
    top = services[:, :top_n]
    listed = top != NO_SERVICE
    contested = np.bincount(top[listed], minlength=len(capacities)) > capacities
    rivals = np.flatnonzero((listed & contested[top]).any(axis=1))
    model = rng.choice(rivals if len(rivals) else len(services))
    own = _scores(1, rng) if generated else scores[model]
    return np.vstack([services, services[model]]), np.vstack([scores, own])


def _scores(users: int, rng: np.random.Generator) -> np.ndarray:
    return np.sort(rng.uniform(1, 5, (users, SERVICES)), axis=1)[:, ::-1]


def _capacities_and_demand(
    ranges: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    wishes = USERS * TOP_N
    above, below = ranges.T
    while True:
        capacities = rng.integers(*CAPACITY_RANGE, size=SERVICES, endpoint=True)
        least, most = above * capacities // 10 + 1, (below * capacities - 1) // 10
        if least.sum() <= wishes <= most.sum():
            break
    demand = rng.integers(least, most, endpoint=True)
    # Spread the difference from the exact total over the room that each class leaves.
    missing = wishes - demand.sum()
    room = most - demand if missing > 0 else demand - least
    return capacities, demand + np.sign(missing) * rng.multivariate_hypergeometric(
        room, abs(missing)
    )


def _deal_wishes(demand: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A users x services table with five wishes a row and `demand` a column."""
    wanted = np.zeros((USERS, SERVICES), bool)
    left = demand.copy()
    for done, user in enumerate(rng.permutation(USERS)):
        # A race of exponentials draws without replacement, in proportion to the demand left.
        times = np.where(left > 0, rng.exponential(size=SERVICES) / np.maximum(left, 1), np.inf)
        times[left == USERS - done] = -1  # Every remaining user has to take this one.
        chosen = np.argsort(times, kind="stable")[:TOP_N]
        wanted[user, chosen] = True
        left[chosen] -= 1
    return wanted
