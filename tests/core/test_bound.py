import itertools

import numpy as np
import pytest

from fairseat import Problem, fair_bound, simulate
from fairseat.problem import wishes_of
from tests.support.cases import random_problem


def best_vertex(problem):
    """Tries every way of putting each x at 0, at 1 or in between."""
    wishes = wishes_of(problem)
    services, worth = wishes.services.ravel(), wishes.worth.ravel()
    users = np.arange(len(services)) // problem.top_n
    demand = np.bincount(services, minlength=len(problem.capacities))
    seats = np.minimum(demand, problem.capacities)
    weights = np.array([demand[j] / seats[j] if seats[j] else 0 for j in services])
    by_user = [(users == user) * weights for user in set(users)]
    left = np.array([services == j for j in range(len(seats))] + by_user, float)
    right = np.array([*seats, *(np.count_nonzero(row) for row in by_user)])
    best = -np.inf
    for choice in itertools.product([0, 1, np.nan], repeat=len(services)):
        x, free = np.nan_to_num(choice), np.isnan(choice)
        x[free] = np.linalg.lstsq(left[:, free], right - left @ x)[0]
        if np.allclose(left @ x, right) and x.min() > -1e-9 and x.max() < 1 + 1e-9:
            best = max(best, worth @ x)
    return best


@pytest.mark.parametrize("seed", range(6))
def test_bound_equals_brute_force(seed):
    problem = random_problem(seed, users=3 + seed % 2, services=3, top_n=2, most_seats=2)
    assert fair_bound(problem) == pytest.approx(best_vertex(problem))


def test_opposite_tastes_can_both_have_their_favourite():
    assert fair_bound(Problem([[0, 1], [1, 0]], [[5, 1], [5, 1]], [1, 1], 2)) == pytest.approx(2)


@pytest.mark.parametrize("seed", range(4))
def test_bound_lies_between_the_lottery_and_the_optimum(seed):
    problem = random_problem(seed)
    lottery, best = (simulate(problem, s, 200)["quality"].mean() for s in ("random", "greedy"))
    assert lottery < fair_bound(problem) <= best + 1e-9
