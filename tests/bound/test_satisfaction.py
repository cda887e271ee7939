"""The two bounds on satisfaction, against linear programmes written from the definition."""

import numpy as np
import pytest
from scipy.optimize import linprog

from fairseat.bound.satisfaction import satisfaction_bounds
from fairseat.core.problem import UNLIMITED
from fairseat.paper.datasets.signups import make_signups
from fairseat.simulation.rows import ranked_of
from fairseat.strategies.even import matching
from tests.support.cases import random_problem, simulated_satisfaction
from tests.support.satisfaction import satisfaction_of


def solved(ranked, capacities, top_n):
    """The most that the mean, and the mean of the lowest tenth, can be."""
    lists = [
        dict(zip(ranked.services[start:stop], ranked.scores[start:stop], strict=True))
        for start, stop in zip(ranked.starts, ranked.stops, strict=True)
        if stop > start
    ]
    pairs = [(user, service) for user, own in enumerate(lists) for service in own]
    by_user, by_service = (
        np.arange(count)[:, None] == side
        for count, side in zip((len(lists), len(capacities)), np.transpose(pairs), strict=True)
    )
    brings = by_user * [satisfaction_of(lists[user], [service], top_n) for user, service in pairs]
    room, limits = np.vstack([by_user, by_service]), [*[top_n] * len(lists), *capacities]
    mean = -linprog(-brings.mean(axis=0), room, limits, bounds=(0, 1)).fun

    # The k lowest add up to the most of k x level, less how far each user is below that level.
    users, tenth = len(lists), int(np.ceil(len(lists) / 10))
    below = np.hstack([-brings, -np.eye(users), np.ones((users, 1))])
    matrix = np.vstack([np.pad(room, [(0, 0), (0, users + 1)]), below])
    costs = [*[0] * len(pairs), *[1 / tenth] * users, -1]
    return mean, -linprog(costs, matrix, [*limits, *[0] * users], bounds=(0, 1)).fun


def ragged(seed):
    """Lists of any length, empty ones too, with ties, scores below 0 and unlimited services."""
    rng, problem = np.random.default_rng(seed), random_problem(seed, users=25, most_seats=9)
    ranked = ranked_of(problem.services, problem.scores.round() - seed % 3 * 2)
    seats = np.where(rng.random(8) < 0.1, UNLIMITED, problem.capacities)
    return ranked._replace(stops=ranked.starts + rng.integers(0, 9, 25)), seats, 1 + seed % 4


@pytest.mark.parametrize("case", [*map(ragged, range(12)), (*make_signups(0), 1)])
def test_each_bound_is_at_or_just_above_the_optimum(case):
    for bound, optimum in zip(satisfaction_bounds(*case), solved(*case), strict=True):
        assert optimum - 1e-7 <= bound <= optimum + 0.001


@pytest.mark.parametrize("seed", range(3))
def test_the_prices_of_a_large_round_still_prove_a_bound(monkeypatch, seed):
    monkeypatch.setattr(matching, "MOST_EXACT", 0)
    optimum, _ = solved(*ragged(seed))
    assert optimum - 1e-7 <= satisfaction_bounds(*ragged(seed)).mean <= 1.03 * optimum


@pytest.mark.parametrize(("seats", "expected"), [(0, 0), (5, 0.25), (20, 1)])
def test_like_users_can_only_share_the_seats(seats, expected):
    ranked = ranked_of(np.zeros((20, 1), np.int32), np.ones((20, 1)))
    bounds = satisfaction_bounds(ranked, np.array([seats]), 1)
    assert bounds == pytest.approx((expected, expected), abs=1e-3)


@pytest.mark.parametrize("strategy", ["even", "fast-plus"])
def test_no_strategy_passes_them(strategy):
    problem = random_problem(1)
    ranked = ranked_of(problem.services, problem.scores)
    bounds = np.add(satisfaction_bounds(ranked, problem.capacities, 3), 1e-7)
    assert (simulated_satisfaction(problem, strategy, 30, "best") <= bounds).all()
