"""Simulated lists are those that daily use gives, and are valued by the definition."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from fairseat import InputError, Problem, Recommender, simulate
from fairseat.core.problem import NO_SERVICE, Wishes, wishes_of
from fairseat.core.round import Lots
from fairseat.ids.lots import lots_of
from fairseat.playing.whole_round import Day
from fairseat.simulation.by_hand import BY_HAND
from fairseat.simulation.lists import play_days, play_lists
from fairseat.simulation.rounds import attendance
from fairseat.simulation.rows import ranked_of
from fairseat.strategies import NAMES
from tests.support.cases import alike, frame, random_problem
from tests.support.satisfaction import satisfaction_of

PROBLEM = random_problem(3)


def played(problem, way, fill="safe", rounds=6, share=1, seed=0):
    present = attendance(len(problem.services), share, rounds, seed)
    ranked = ranked_of(problem.services, problem.scores)
    return list(play_lists(ranked, wishes_of(problem), way, fill, present, seed))


def services_of(problem, lists):
    return [problem.services.ravel()[row[row >= 0]].tolist() for row in lists.places]


@pytest.mark.parametrize("fill", ["safe", "best", "none"])
@pytest.mark.parametrize("strategy", ["even", "d-fast", "random", "fast-plus"])
def test_a_simulation_and_a_ledger_agree_with_ties_short_lists_and_absent_users(strategy, fill):
    rng = np.random.default_rng(0)
    listed = np.arange(8) < rng.integers(1, 9, (30, 1))
    listed[0], services = True, np.where(listed, PROBLEM.services, NO_SERVICE)
    services[0], stars = range(8), PROBLEM.scores.round() * listed  # So both number them alike.
    table = frame(*zip(np.nonzero(listed)[0], services[listed], stars[listed], strict=True))
    ledger = Recommender(table, dict(enumerate(PROBLEM.capacities)), strategy, 3, fill)

    ranked = ranked_of(services.astype(np.int32), stars)
    wishes = Wishes(services[:, :3].astype(np.int32), stars[:, :3].copy(), PROBLEM.capacities)

    def lots(users, step):
        ids = (pd.Index(one.astype(str), dtype=str) for one in (users, np.arange(8)))
        return Lots(*map(lots_of, ids, (0, 0), ("even users", "even services"), (step, step)))

    days = [
        Day(wishes, users, ranked.of(users), lots=partial(lots, users, step))
        for step, users in enumerate(attendance(30, 0.7, 6, 0))
    ]
    for day, lists in zip(days, play_days(days, strategy, 3, fill, 0), strict=True):
        given = ledger.recommend(day.users)["service"].tolist()
        assert given == ranked.services[lists.places[lists.places >= 0]].tolist()
    received = lists.accounts.received
    assert ledger.satisfaction().to_numpy() == pytest.approx(received.counted_means())
    assert ledger.fairness().to_numpy() == pytest.approx(lists.fairness[received.rounds > 0])


def test_an_equally_scored_place_counts_as_the_wish_everywhere():
    """Three users score three single seats alike, so everybody gets what they want."""
    problem = Problem([[0, 1, 2]] * 3, np.full((3, 3), 5), [1, 1, 1], 1)
    assert simulate(problem, "even", 3).to_numpy()[:, 1:].tolist() == [[3, 0]] * 3
    whole, served = (Recommender(alike("abc", "xyz").assign(score=5), 1, "even", 1) for _ in "12")
    whole.recommend()
    assert all(served.serve(user, round_id="one") for user in "abc")
    assert whole.fairness().tolist() == served.fairness().tolist() == [0, 0, 0]


@pytest.mark.parametrize("way", [*NAMES, *BY_HAND])
def test_every_way_keeps_to_the_seats_and_is_valued_by_the_definition(way):
    received = {}
    for lists in played(PROBLEM, way, share=0.6, rounds=3):
        own_lists = services_of(PROBLEM, lists)
        taken = np.bincount([one for own in own_lists for one in own], minlength=8)
        assert (taken <= PROBLEM.capacities).all()
        for user, own in zip(lists.receipts.users, own_lists, strict=True):
            scores = dict(zip(PROBLEM.services[user], PROBLEM.scores[user], strict=True))
            received.setdefault(user, []).append(satisfaction_of(scores, own, 3))
    assert len(received) < 30, "somebody should never come"
    means = lists.accounts.received.counted_means()
    assert means == pytest.approx([np.mean(received[u]) for u in sorted(received)])


def test_fewest_seats_first_takes_turns_and_a_random_order_does_not():
    one_seat = Problem([[0]] * 5, [[1.0]] * 5, [1], 1)
    places = {}
    for way in BY_HAND:
        totals = played(one_seat, way, rounds=20)[-1].accounts.received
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
