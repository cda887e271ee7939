"""One round's lists, from both solvers, against trying every list and a linear programme."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from fairseat.core.problem import UNLIMITED, Ranked
from fairseat.jit import kernels
from fairseat.strategies.even.matching import match
from tests.support.rankings import SCORES, own_lists, own_scores, random_ranked
from tests.support.satisfaction import satisfaction_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def random_round(seed, users, services, top_n, kind):
    rng = np.random.default_rng(seed)
    capacities = rng.integers(0, 2 + users * top_n // services, services)
    capacities[rng.random(services) < 0.15] = 0
    capacities[rng.random(services) < 0.1] = UNLIMITED
    ranked = random_ranked(rng, users, services, SCORES[kind])
    return ranked, rng.lognormal(0, 0.5, users), capacities, top_n


def lists_of(ranked, weights, capacities, top_n):
    places = match(ranked, weights, capacities, top_n, np.random.default_rng(0)).places
    for row, start, stop in zip(places, ranked.starts, ranked.stops, strict=True):
        own = sorted(set(row) & set(range(start, stop)))
        assert row.tolist() == own + [-1] * (top_n - len(own))
    return own_lists(ranked, places)


def seats_left(lists, capacities):
    shown = Counter(service for own in lists for service in own)
    return np.array([seats - shown[service] for service, seats in enumerate(capacities)])


def brought(ranked, weights, top_n):
    """For each user, a mapping from service to weight x satisfaction."""
    return [
        {service: weight * satisfaction_of(own, [service], top_n) for service in own}
        for own, weight in zip(own_scores(ranked), weights, strict=True)
    ]


def total(lists, gains):
    return sum(gains[user][service] for user, own in enumerate(lists) for service in own)


def optimum(gains, capacities, top_n):
    users, services = np.array([(user, one) for user, own in enumerate(gains) for one in own]).T
    ends = np.r_[users, len(gains) + services], np.tile(np.arange(len(users)), 2)
    limits = np.r_[[top_n] * len(gains), capacities]
    matrix = sparse.csr_array((np.ones(2 * len(users)), ends), (len(limits), len(users)))
    return -linprog(
        [-gain for own in gains for gain in own.values()], matrix, limits, bounds=(0, 1)
    ).fun


@pytest.mark.parametrize("kind", SCORES)
def test_a_small_round_equals_trying_every_list(kind):
    for seed in range(10):
        ranked, weights, capacities, top_n = round_ = random_round(seed, 4, 4, 1 + seed % 2, kind)
        gains = brought(ranked, weights, top_n)
        choices = [
            [one for size in range(top_n + 1) for one in combinations(own, size)] for own in gains
        ]
        allowed = (one for one in product(*choices) if seats_left(one, capacities).min() >= 0)
        assert total(lists_of(*round_), gains) == pytest.approx(
            max(total(lists, gains) for lists in allowed), rel=1e-5
        )


@pytest.mark.parametrize("top_n", [1, 4])
@pytest.mark.parametrize("kind", ["distinct", "stars", "all tied", "mixed signs"])
def test_lists_and_prices_reach_the_optimum_of_a_linear_programme(solver, kind, top_n):
    ranked, weights, capacities, _ = round_ = random_round(top_n, 400, 16, top_n, kind)
    gains = brought(ranked, weights, top_n)
    best = pytest.approx(optimum(gains, capacities, top_n), rel=1e-5 if solver == "exact" else 5e-3)
    assert total(lists_of(*round_), gains) == best

    # By duality, the right prices make the seats and the users' surplus add up to the optimum.
    prices = match(*round_, np.random.default_rng(0)).prices
    nets = [[max(gain - prices[one], 0) for one, gain in own.items()] for own in gains]
    assert prices.min() >= 0
    assert prices @ capacities + sum(sum(sorted(own)[-top_n:]) for own in nets) == best


@pytest.mark.parametrize("kind", SCORES)
def test_no_seat_is_overbooked_or_wasted(solver, kind):
    for seed in range(30):
        ranked, weights, capacities, top_n = random_round(seed, 2 + 2 * seed, 9, 1 + seed % 5, kind)
        weights **= [0, 1, 100][seed % 3]  # alike, usual, and dozens of powers of ten apart
        lists = lists_of(ranked, weights, capacities, top_n)
        left = seats_left(lists, capacities)
        assert left.min() >= 0
        for scores, own in zip(own_scores(ranked), lists, strict=True):
            free = [score for one, score in scores.items() if left[one] and one not in own]
            if free:
                assert len(own) == top_n
                if seed % 3 < 2:
                    assert max(free) <= min(scores[one] for one in own)


@pytest.mark.parametrize("seats", [0, UNLIMITED])
def test_no_seats_and_unlimited_seats(solver, seats):
    ranked, weights, capacities, top_n = random_round(0, 30, 6, 2, "mixed signs")
    lists = lists_of(ranked, weights, np.full_like(capacities, seats), top_n)
    for scores, own in zip(own_scores(ranked), lists, strict=True):
        assert [scores[one] for one in own] == list(scores.values())[: min(top_n, seats)]


@pytest.mark.parametrize("users", [0, 3])
def test_a_round_without_candidates(users):
    ends = np.zeros(users, int)
    ranked = Ranked(ends, ends, np.zeros(0, np.int32), np.zeros(0))
    assert lists_of(ranked, np.ones(users), np.array([1, 1]), 2) == [[]] * users


@pytest.mark.parametrize("kind", ["distinct", "stars", "huge"])
def test_plain_and_compiled_loops_agree(solver, kind, monkeypatch):
    round_ = random_round(0, 40, 8, 3, kind)
    compiled = lists_of(*round_)
    monkeypatch.setattr(kernels, "allowance", 10**18)
    assert lists_of(*round_) == compiled
