"""The contract that every registered strategy keeps, then what sets each apart."""

import itertools
import math

import numpy as np
import pytest

from fairseat import Problem, fair_bound, simulate
from fairseat.core.problem import wishes_of
from fairseat.paper.datasets import synthetic
from fairseat.simulation.rounds import attendance, play
from fairseat.strategies import GRANTING, ilp
from tests.support.cases import random_problem

every_strategy = pytest.mark.parametrize("strategy", GRANTING)


@every_strategy
@pytest.mark.parametrize("seed", range(8))
def test_contract(strategy, seed):
    problem = random_problem(seed, top_n=1 + seed)
    wishes, attended = wishes_of(problem), np.zeros(30)
    present = [*attendance(30, [1, 0.5][seed % 2], 6, seed)]
    present.insert(seed % 3, np.arange(0))
    for users, outcome in zip(present, play(wishes, strategy, present, seed), strict=True):
        wanted = wishes.services[users]
        seats = np.bincount(wanted[outcome.granted], minlength=8)
        demand = np.bincount(wanted.ravel(), minlength=8)
        assert np.array_equal(seats, np.minimum(problem.capacities, demand))
        attended[users] += 1
        assert attended @ outcome.fairness == pytest.approx(0, abs=1e-9)


@every_strategy
@pytest.mark.parametrize(
    ("capacities", "quality"),
    [([0, 0, 0], 0), ([1, 0, 9], 1), ([math.inf] * 3, 1 + 0.5 / math.log2(3))],
)
def test_one_user_and_a_service_that_nobody_wants(strategy, capacities, quality):
    table = simulate(Problem([[0, 1]], [[4, 2]], capacities, 2), strategy, rounds=3)
    assert np.allclose(table["quality"], quality)
    assert not table["fairness_variance"].any()


@every_strategy
def test_same_seed_same_rounds(strategy):
    first, second = (simulate(random_problem(1), strategy, 6, 4, active_share=0.7) for _ in "ab")
    assert first.equals(second)


@every_strategy
def test_users_yet_to_come_make_no_difference(strategy):
    whole = random_problem(2)
    part = Problem(whole.services[:20], whole.scores[:20], whole.capacities, 3)
    runs = (play(wishes_of(problem), strategy, [np.arange(20)] * 6, 0) for problem in (whole, part))
    assert all(np.array_equal(a.granted, b.granted) for a, b in zip(*runs, strict=True))


@every_strategy
def test_the_scale_of_scores_makes_no_difference(strategy):
    plain = random_problem(3)
    scaled = Problem(plain.services, plain.scores * 2.0**-30, plain.capacities, 3)
    assert simulate(plain, strategy, 6).equals(simulate(scaled, strategy, 6))


@pytest.mark.parametrize("seed", range(6))
def test_greedy_has_the_ilps_quality(seed):
    problem = random_problem(seed, users=60)
    greedy, best = (simulate(problem, s, 3, seed, active_share=0.8) for s in ("greedy", "ilp"))
    assert np.allclose(greedy["quality"], best["quality"], rtol=1e-12)


def test_the_ilp_equals_a_search_of_all_allocations():
    problem = random_problem(4, users=5, services=3, top_n=2, most_seats=3)
    wishes = wishes_of(problem)
    options = np.array(list(itertools.product([False, True], repeat=10))).reshape(-1, 5, 2)
    best = max(
        wishes.worth[option].sum()
        for option in options
        if (np.bincount(wishes.services[option], minlength=3) <= problem.capacities).all()
    )
    assert simulate(problem, "ilp", 1)["quality"][0] == pytest.approx(best)


def test_the_ilp_solves_an_unchanged_round_once(monkeypatch):
    solves, solve = [], ilp.pulp.LpProblem.solve
    monkeypatch.setattr(ilp.pulp.LpProblem, "solve", lambda *args: solves.append(solve(*args)))
    simulate(random_problem(0), "ilp", 5)
    assert len(solves) == 1


def test_random_draws_uniformly():
    wishes = wishes_of(Problem([[0]] * 5, [[1]] * 5, [2], 1))
    seats = sum(o.granted for o in play(wishes, "random", attendance(5, 1, 2000, 0), 0))
    assert np.allclose(seats / 2000, 0.4, atol=0.04)


def summary(problem, strategy, share=1.0):
    table = simulate(problem, strategy, 100, active_share=share)
    return table["quality"].mean(), table["fairness_variance"][-10:].mean()


@pytest.mark.parametrize("name", synthetic.CLASS_COUNTS)
def test_fast_plus_nears_the_bound_and_is_fairer_than_f_fast(name):
    problem = synthetic.generate(name, 77)
    quality, variance = summary(problem, "fast-plus")
    assert quality >= 0.995 * fair_bound(problem)
    assert variance <= summary(problem, "f-fast")[1]


@pytest.mark.parametrize(("top_n", "share", "most"), [(3, 1, 1), (20, 1, 1), (5, 0.8, 0.5)])
def test_fast_plus_beats_fast_on_both_counts(top_n, share, most):
    drawn = synthetic.generate("synthetic-2", 77)
    problem = Problem(drawn.services, drawn.scores, drawn.capacities, top_n)
    ours, papers = summary(problem, "fast-plus", share), summary(problem, "d-fast", share)
    assert ours[0] > papers[0]
    assert ours[1] <= most * papers[1]


def test_fast_plus_keeps_balances_bounded():
    variance = simulate(random_problem(5), "fast-plus", 1000)["fairness_variance"].to_numpy()
    balances = variance * np.arange(1, 1001) ** 2
    assert balances[-100:].mean() < 2 * balances[100:200].mean()
