import itertools

import numpy as np
import pytest

from fairseat import Problem, fair_bound, simulate
from fairseat.bound import enclosed
from fairseat.bound.exact import enclose_bound, split_wishes
from fairseat.core.problem import wishes_of
from fairseat.jit import kernels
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


def varied_problem(seed):
    """Short and long lists, scarce and plentiful seats, and scores that tie or differ widely."""
    top_n, most_seats = [1, 2, 5, 12][seed % 4], [2, 20, 90][seed % 3]
    problem = random_problem(seed, users=200, services=30, top_n=top_n, most_seats=most_seats)
    scores = [problem.scores, problem.scores.round(), problem.scores**12][seed // 4 % 3]
    return Problem(problem.services, scores, problem.capacities, top_n)


@pytest.mark.parametrize("seed", range(24))
def test_the_bracket_encloses_what_highs_finds_within_a_thousandth(seed):
    problem = varied_problem(seed)
    low, high = enclose_bound(wishes_of(problem), exact_limit=0)
    assert low - 1e-7 <= fair_bound(problem) <= high + 1e-7
    assert 0 <= high - low <= 0.001 * low


@pytest.mark.parametrize("seed", [2, 3, 10])
def test_the_bracket_holds_even_if_the_steps_stop_far_from_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(enclosed, "MOST_RUNS", 1)
    monkeypatch.setattr(enclosed, "STEP_SIZE", 0.01)
    problem = varied_problem(seed)
    low, high = enclose_bound(wishes_of(problem), exact_limit=0)
    assert 1.001 * low < fair_bound(problem) < high


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("largest_flow", [enclosed.LARGEST_FLOW, 2**18])
def test_any_shares_are_mended_to_meet_every_constraint_exactly(seed, largest_flow, monkeypatch):
    monkeypatch.setattr(enclosed, "LARGEST_FLOW", largest_flow)
    _, transport = split_wishes(wishes_of(varied_problem(seed)))
    wild = np.random.default_rng(seed).uniform(0, transport.ceilings)
    shares = enclosed.mend(transport, wild)
    assert ((shares >= 0) & (shares <= transport.ceilings)).all()
    for side in (transport.users, transport.services):
        assert np.array_equal(np.bincount(side, shares), np.bincount(side))


def test_the_bracket_is_the_same_plain_and_compiled(monkeypatch):
    wishes, results = wishes_of(random_problem(0)), set()
    for allowance in (10**18, 0):
        monkeypatch.setattr(kernels, "allowance", allowance)
        results.add(enclose_bound(wishes, exact_limit=0))
    assert len(results) == 1


def test_a_small_problem_gets_its_exact_bound():
    problem = random_problem(0)
    assert enclose_bound(wishes_of(problem)) == (fair_bound(problem),) * 2
