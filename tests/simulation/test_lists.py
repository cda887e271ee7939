"""Simulated lists are those that daily use gives, and are valued by the definition."""

import numpy as np
import pytest

from fairseat import InputError, Problem, Recommender, simulate
from fairseat.core.problem import wishes_of
from fairseat.simulation.lists import BY_HAND, Totals, play_lists
from fairseat.simulation.rounds import attendance
from fairseat.simulation.rows import ranked_of
from fairseat.strategies import NAMES
from tests.support.cases import frame, random_problem
from tests.support.satisfaction import satisfaction_of

PROBLEM = random_problem(3)


def played(problem, way, fill="safe", rounds=6, share=1, seed=0):
    present = attendance(len(problem.services), share, rounds, seed)
    ranked = ranked_of(problem.services, problem.scores)
    return list(play_lists(ranked, wishes_of(problem), way, fill, present, seed))


def services_of(problem, lists):
    return [problem.services.ravel()[row[row >= 0]].tolist() for row in lists.places]


@pytest.mark.parametrize(
    ("strategy", "fill"),
    [("even", "safe"), ("even", "none"), ("d-fast", "safe"), ("f-fast", "best")],
)
def test_the_lists_are_those_of_a_recommender(strategy, fill):
    rows = [
        (f"u{user:02}", f"s{service}", score)
        for user, own in enumerate(zip(PROBLEM.services, PROBLEM.scores, strict=True))
        for service, score in zip(*own, strict=True)
    ]
    seats = {f"s{service}": count for service, count in enumerate(PROBLEM.capacities)}
    recommender = Recommender(frame(*rows), seats, strategy, top_n=3, fill=fill)
    totals = Totals(30)
    for lists in played(PROBLEM, strategy, fill):
        totals.add(lists)
        given = recommender.recommend()
        expected = [f"s{service}" for own in services_of(PROBLEM, lists) for service in own]
        assert list(given["service"]) == expected
    mean, worst, _ = totals.summary()
    assert mean == pytest.approx(recommender.satisfaction().mean())
    assert worst == pytest.approx(recommender.satisfaction().nsmallest(3).mean())
    if fill == "safe":
        variance = simulate(PROBLEM, strategy, 6)["fairness_variance"].iloc[-1]
        assert variance == pytest.approx(recommender.fairness().var(ddof=0))


@pytest.mark.parametrize("way", [*NAMES, *BY_HAND])
def test_every_way_keeps_to_the_seats_and_is_valued_by_the_definition(way):
    totals, received = Totals(30), {}
    for lists in played(PROBLEM, way, share=0.6, rounds=3):
        totals.add(lists)
        own_lists = services_of(PROBLEM, lists)
        taken = np.bincount([one for own in own_lists for one in own], minlength=8)
        assert (taken <= PROBLEM.capacities).all()
        for user, own in zip(lists.users, own_lists, strict=True):
            scores = dict(zip(PROBLEM.services[user], PROBLEM.scores[user], strict=True))
            received.setdefault(user, []).append(satisfaction_of(scores, own, 3))
    assert len(received) < 30, "somebody should never come"
    assert totals.satisfaction() == pytest.approx([np.mean(received[u]) for u in sorted(received)])


def test_fewest_seats_first_takes_turns_and_a_random_order_does_not():
    one_seat = Problem([[0]] * 5, [[1.0]] * 5, [1], 1)
    places = {}
    for way in BY_HAND:
        totals = Totals(5)
        for lists in played(one_seat, way, rounds=20):
            totals.add(lists)
        assert list(totals.without) == list(20 - totals.places)
        places[way] = set(totals.places)
    assert places["fewest-seats"] == {4} != places["random-order"]


def test_rounds_with_nobody_have_no_quality():
    assert simulate(PROBLEM, "even", 2, active_share=0)["quality"].tolist() == [0, 0]
    assert simulate(PROBLEM, "even", 0).empty


@pytest.mark.parametrize("strategy", ["evn", BY_HAND[0]])
def test_unknown_names_are_refused(strategy):
    with pytest.raises(InputError, match="fast-plus, even"):
        simulate(PROBLEM, strategy)
