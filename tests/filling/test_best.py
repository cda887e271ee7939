"""`fill="best"` against a linear programme, against trying every filling, and by example."""

import logging
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from fairseat import Recommender
from fairseat.core.problem import UNLIMITED, Ranked
from fairseat.filling import estimates, flows
from fairseat.filling.lists import count_crossing_ties, fill_lists
from tests.support.cases import changing_days

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LARGEST = np.finfo(float).max


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    """Any round is solved as a large one is, however poor its estimated prices."""
    if request.param == "large":
        monkeypatch.setattr(flows, "LARGE", 1)
        monkeypatch.setattr(estimates, "MOST_MISPLACED", 1e9)
    return request.param


def ranked_from(lists):
    """Each list is pairs of service and score. Unused entries lie between, as for absent users."""
    entries = [entry for own in lists for entry in [(0, 99.0), *own]]
    stops = np.cumsum([len(own) + 1 for own in lists])
    services, scores = zip(*entries, strict=True)
    starts = stops - [len(own) for own in lists]
    return Ranked(starts, stops, np.array(services, np.int32), np.array(scores, float))


def random_round(rng, users, services, top_n, scores):
    lists = []
    for _ in range(users):
        liked = np.argsort(rng.random(services) * np.arange(1, services + 1))
        count = rng.integers(1, services + 1)
        lists.append(list(zip(liked, -np.sort(-rng.choice(scores, count)), strict=False)))
    capacities = rng.integers(0, 2 + 2 * users * top_n // services * 3 // 4, services)
    capacities[rng.random(services) < 0.1] = UNLIMITED
    granted, left = np.zeros((users, top_n), bool), capacities.copy()
    for user, slot in rng.permutation(list(np.ndindex(users, top_n))):
        if slot < len(lists[user]) and left[service := lists[user][slot][0]]:
            granted[user, slot] = True
            left[service] -= 1
    return ranked_from(lists), granted, capacities, rng.integers(0, 4, users) ** 3


def best(ranked, granted, capacities, left_empty=None):
    places = fill_lists(ranked, granted, capacities, np.zeros(len(granted)), "best", left_empty)
    assert (np.diff((places >= 0).astype(int)) <= 0).all()
    return [row[row >= 0].tolist() for row in places]


def granted_places(ranked, granted):
    return [start + np.flatnonzero(row) for start, row in zip(ranked.starts, granted, strict=True)]


def is_allowed(lists, ranked, granted, capacities):
    shown = Counter(ranked.services[place] for own in lists for place in own)
    return all(count <= capacities[service] for service, count in shown.items()) and all(
        own == sorted(set(own) & set(range(ranked.starts[user], ranked.stops[user])))
        and Counter(ranked.scores[owed]) <= Counter(ranked.scores[own])
        for user, (own, owed) in enumerate(zip(lists, granted_places(ranked, granted), strict=True))
    )


def objectives(lists, ranked, granted, left_empty):
    """In their order, each the lower the better. The score is added up without rounding."""
    empty = granted.shape[1] - np.array([len(own) for own in lists])
    places = {place for own in lists for place in own}
    score = sum(Fraction(ranked.scores[place]) for place in places)
    swapped = len(set(np.concatenate(granted_places(ranked, granted))) - places)
    return empty.sum(), empty @ empty, empty @ left_empty, -score, swapped


def optimum_by_linear_programme(ranked, granted, capacities, left_empty):
    """A variable for each candidate, and one for each user's first, second, ... empty place."""
    users, top_n = granted.shape
    owner, place = np.array(
        [(u, p) for u in range(users) for p in range(ranked.starts[u], ranked.stops[u])]
    ).T
    gap_owner, gap = np.divmod(np.arange(users * top_n), top_n)
    no_gaps, no_places = np.zeros(len(gap)), np.zeros(len(place))
    lengths = [np.r_[owner == user, gap_owner == user] for user in range(users)]
    rows = [np.r_[ranked.services[place] == j, no_gaps] for j in range(len(capacities))]
    limits = list(capacities)
    owed = granted_places(ranked, granted)
    for user in range(users):
        for score, count in Counter(ranked.scores[owed[user]]).items():
            rows.append(-np.r_[(owner == user) & (ranked.scores[place] == score), no_gaps])
            limits.append(-count)
    optima = []
    for costs in (
        np.r_[no_places, no_gaps + 1],
        np.r_[no_places, 2 * gap + 1],
        np.r_[no_places, left_empty[gap_owner]],
        np.r_[-ranked.scores[place], no_gaps],
    ):
        optima.append(linprog(costs, rows, limits, lengths, [top_n] * users, (0, 1)).fun)
        rows.append(costs)
        limits.append(optima[-1] + 1e-9)
    return optima


@pytest.mark.parametrize("seed", range(40))
def test_best_equals_a_linear_programme(seed, size):
    rng = np.random.default_rng(seed)
    scores = [[0, 0.5, 1], rng.normal(size=1000), [-3, -2.1, -1.7, -1], [1, 2, 3, 4, 5]][seed % 4]
    ranked, granted, capacities, earlier = random_round(rng, 40, 12, 1 + seed % 5, scores)
    lists = best(ranked, granted, capacities, earlier)
    assert is_allowed(lists, ranked, granted, capacities)
    reached = [float(value) for value in objectives(lists, ranked, granted, earlier)[:4]]
    expected = optimum_by_linear_programme(ranked, granted, capacities, earlier)
    assert reached == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "scores",
    [
        [0, 1],
        [0],
        [-LARGEST, -1e308, 1e308, LARGEST],
        [0, 5e-324, 1e-323, 3e-320],
        [-1e300, -1e-300, 2e-300, 5e-300, 1, 2.5, 1e300],
        [1e15 + step / 8 for step in range(6)],
        [2.0**-power for power in range(0, 200, 13)],
    ],
)
def test_best_equals_trying_every_filling_at_any_scale(scores, size):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        ranked, granted, capacities, earlier = random_round(rng, 3, 5, 2, scores)
        choices = [
            [list(own) for size in range(3) for own in combinations(range(start, stop), size)]
            for start, stop in zip(ranked.starts, ranked.stops, strict=True)
        ]
        expected = min(
            objectives(lists, ranked, granted, earlier)
            for lists in product(*choices)
            if is_allowed(lists, ranked, granted, capacities)
        )
        lists = best(ranked, granted, capacities, earlier)
        assert is_allowed(lists, ranked, granted, capacities)
        assert objectives(lists, ranked, granted, earlier) == expected


def test_only_large_rounds_report_their_steps(size, caplog):
    caplog.set_level(logging.INFO, "fairseat.filling")
    best(*random_round(np.random.default_rng(0), 40, 12, 3, [0, 0.5, 1]))
    steps = [one.message.split(":")[0] for one in caplog.records if "filling" in one.name]
    expected = [f"Filling the lists, step {step} of 3" for step in (1, 2, 3)]
    assert steps == (expected if size == "large" else [])


def test_a_child_process_gives_the_same_lists(monkeypatch):
    round_ = random_round(np.random.default_rng(0), 40, 12, 3, [0, 0.5, 1])
    expected = best(*round_)
    monkeypatch.setattr(flows, "SLOW", 1)
    assert best(*round_) == expected


def test_a_swap_frees_a_seat_for_a_wish_that_was_refused():
    ranked = ranked_from([[(0, 1), (1, 1)], [(0, 1), (1, 0)]])
    lists = best(ranked, np.array([[True], [False]]), np.array([1, 1]))
    assert [ranked.services[own].tolist() for own in lists] == [[1], [0]]


def test_empty_places_go_round_whatever_they_cost_in_score():
    """Five users with two places each share seven seats, and user 0 likes them least."""
    ranked = ranked_from([[(j, (user + 1) * (4 - j)) for j in range(4)] for user in range(5)])
    granted, left_empty = np.zeros((5, 2), bool), np.zeros(5, int)
    for _ in range(10):
        lists = best(ranked, granted, np.array([0, 0, 4, 3]), left_empty)
        assert sorted(map(len, lists)) == [1, 1, 1, 2, 2]
        left_empty += [2 - len(own) for own in lists]
        assert np.ptp(left_empty) <= 1


def test_best_records_what_safe_records_and_fills_no_less():
    days = list(changing_days(3, 12))
    sites = [Recommender(*days[0][:2], top_n=3, fill=fill) for fill in ("safe", "best")]
    for scores, capacities, users in days:
        for site in sites:
            site.update(scores, capacities)
        safe, filled = (site.recommend(users) for site in sites)
        assert len(filled) >= len(safe)
        assert all(n <= capacities[j] for j, n in filled["service"].value_counts().items())
        assert sites[0].fairness().equals(sites[1].fairness())


def test_ties_that_cross_the_end_of_the_top_n_are_counted():
    scores = [[3, 2, 2], [3, 3, 2], [2, 2], [2, 2, 2, 2], [1]]
    ranked = ranked_from([list(enumerate(own)) for own in scores])
    assert [count_crossing_ties(ranked, top_n) for top_n in (1, 2, 3, 4)] == [3, 2, 1, 0]
