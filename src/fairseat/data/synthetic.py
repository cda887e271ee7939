"""The paper's four synthetic data sets, as mixtures of its classes of demand over capacity."""

import numpy as np

from fairseat.problem import Problem
from fairseat.seeding import stream

USERS = 800
SERVICES = 50
TOP_N = 5
CAPACITY_RANGE = (50, 100)

# Demand over capacity, in tenths, ends excluded: very popular, popular, ordinary, unpopular.
# The paper leaves the first class open above. With 3 as its end, the middles of the ranges add up
# to about the 4,000 wishes that there are.
CLASS_RANGES = np.array([(20, 30), (10, 20), (9, 10), (0, 9)])
CLASS_COUNTS = {
    "synthetic-1": (0, 18, 20, 12),
    "synthetic-2": (5, 15, 10, 20),
    "synthetic-3": (10, 8, 4, 28),
    "synthetic-4": (14, 2, 2, 32),
}


def generate(name: str, seed: int) -> Problem:
    """Every user ranks all services; the top five meet the class counts exactly."""
    rng = stream(seed, name)
    capacities, demand = _capacities_and_demand(CLASS_COUNTS[name], rng)
    wanted = _deal_wishes(demand, rng)
    services = np.argsort(rng.random(wanted.shape) - wanted, axis=1, kind="stable")
    return Problem(services, _scores(USERS, rng), capacities, TOP_N)


def add_newcomer(problem: Problem, seed: int) -> Problem:
    """One more user, last, with the tastes of a random user who wants a contested service."""
    rng = stream(seed, "newcomer")
    top = problem.services[:, : problem.top_n]
    contested = np.bincount(top.ravel(), minlength=SERVICES) > problem.capacities
    model = rng.choice(np.flatnonzero(contested[top].any(axis=1)))
    return Problem(
        np.vstack([problem.services, problem.services[model]]),
        np.vstack([problem.scores, _scores(1, rng)]),
        problem.capacities,
        problem.top_n,
    )


def _scores(users: int, rng: np.random.Generator) -> np.ndarray:
    return np.sort(rng.uniform(1, 5, (users, SERVICES)), axis=1)[:, ::-1]


def _capacities_and_demand(
    counts: tuple[int, ...], rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    wishes = USERS * TOP_N
    above, below = np.repeat(CLASS_RANGES, counts, axis=0).T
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
