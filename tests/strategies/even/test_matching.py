"""One round's lists, from both solvers, against trying every list and a linear programme."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import maximum_bipartite_matching

from fairseat.core.problem import UNLIMITED, Ranked
from fairseat.jit import kernels
from fairseat.strategies.even import pricing
from fairseat.strategies.even.gains import Claims, gains_of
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


def turns_of(weights):
    return np.arange(len(weights)) % 3 * 0.2 * weights.mean() if len(weights) else weights


def matched(ranked, weights, capacities, top_n, seat_all=False):
    gains = gains_of(ranked, top_n, Claims(weights, turns_of(weights)))
    return match(ranked, gains, capacities, np.random.default_rng(0), None, seat_all)


def lists_of(ranked, weights, capacities, top_n, seat_all=False):
    places = matched(ranked, weights, capacities, top_n, seat_all).places
    for row, start, stop in zip(places, ranked.starts, ranked.stops, strict=True):
        own = sorted(set(row) & set(range(start, stop)))
        assert row.tolist() == own + [-1] * (top_n - len(own))
    return own_lists(ranked, places)


def seats_left(lists, capacities):
    shown = Counter(service for own in lists for service in own)
    return np.array([seats - shown[service] for service, seats in enumerate(capacities)])


def brought(ranked, weights, top_n):
    """By the formula in gains.py, for each user: each service's gain, and each place's."""
    users = []
    for own, weight, turn in zip(own_scores(ranked), weights, turns_of(weights), strict=True):
        best, gains = max(own.values(), default=0), {}
        for service, score in own.items():
            ratio = 1 if score == best else min(best / score, 10) if score > 0 else 10
            value = satisfaction_of(own, [service], top_n)
            gains[service] = weight * (1 - 0.9 * ((ratio - 1) / 9) ** 2 + 0.02 * top_n * value)
            gains[service] += (score == best) * turn / min(list(own.values()).count(best), top_n)
        users.append((gains, [weight * (1 - k / top_n) ** 2 for k in range(1, top_n + 1)]))
    return users


def total(lists, gains):
    pairs = zip(lists, gains, strict=True)
    return sum(sum(map(of.get, own)) + sum(places[: len(own)]) for own, (of, places) in pairs)


def optimum(gains, capacities, top_n):
    """There is a variable for each candidate, and then one for each place of each list."""
    users, services = np.array([(u, one) for u, (of, _) in enumerate(gains) for one in of]).T
    columns, slots = np.arange(len(users)), np.arange(len(gains) * top_n)
    shape = len(users) + len(slots)
    seats = sparse.csr_array((np.ones(len(users)), (services, columns)), (len(capacities), shape))
    signs = np.r_[np.ones(len(users)), -np.ones(len(slots))]
    lengths = sparse.csr_array((signs, (np.r_[users, slots // top_n], np.arange(shape))))
    worth = [gain for of, _ in gains for gain in of.values()] + [x for _, p in gains for x in p]
    return -linprog(
        -np.array(worth), seats, capacities, lengths, np.zeros(len(gains)), bounds=(0, 1)
    ).fun


@pytest.mark.parametrize("kind", SCORES)
def test_a_small_round_equals_trying_every_list(kind):
    for seed in range(10):
        ranked, weights, capacities, top_n = round_ = random_round(seed, 4, 4, 1 + seed % 2, kind)
        gains = brought(ranked, weights, top_n)
        choices = [
            [one for size in range(top_n + 1) for one in combinations(own, size)]
            for own, _ in gains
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
    prices = matched(*round_).prices
    surplus = 0
    for of, places in gains:
        nets = sorted((gain - prices[one] for one, gain in of.items()), reverse=True)
        surplus += sum(max(net + place, 0) for net, place in zip(nets, places, strict=False))
    assert prices.min() >= 0
    assert prices @ capacities + surplus == best


@pytest.mark.parametrize("top_n", [1, 3])
def test_a_first_round_seats_as_many_users_as_can_be(solver, top_n, monkeypatch):
    monkeypatch.setattr(pricing, "MOST_SWEEPS", 3)  # so that prices leave much to be done
    for seed in range(25):
        rng = np.random.default_rng(seed)
        ranked, capacities = random_ranked(rng, 40, 30, SCORES["distinct"]), rng.integers(0, 4, 30)
        ranked = ranked._replace(stops=np.minimum(ranked.stops, ranked.starts + 2 + seed % 7))
        lists = lists_of(ranked, rng.lognormal(0, 2, 40), capacities, top_n, seat_all=True)
        seats = np.repeat(np.arange(30), capacities)
        listed = sparse.csr_array([np.isin(seats, list(own)) for own in own_scores(ranked)])
        assert sum(map(bool, lists)) == (maximum_bipartite_matching(listed) >= 0).sum()
        assert seats_left(lists, capacities).min() >= 0


@pytest.mark.parametrize("kind", SCORES)
def test_no_seat_is_overbooked_or_wasted(solver, kind):
    for seed in range(30):
        ranked, weights, capacities, top_n = random_round(seed, 2 + 2 * seed, 9, 1 + seed % 5, kind)
        weights **= [0, 1, 6][seed % 3]  # alike, usual, and as far apart as `weigh` allows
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
    compiled = lists_of(*round_, seat_all=True)
    monkeypatch.setattr(kernels, "allowance", 10**18)
    assert lists_of(*round_, seat_all=True) == compiled
