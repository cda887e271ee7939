"""Refitted scores and arrivals: what is simulated is what the report says."""

import numpy as np
import pytest

from fairseat.core.problem import Wishes, wishes_of
from fairseat.paper.experiments import arrivals, design, refits
from fairseat.paper.experiments.baselines import against_baselines
from fairseat.paper.experiments.filled_arrivals import against_whole_rounds, run_filled_arrivals
from fairseat.simulation.arrivals import WAYS
from fairseat.simulation.rounds import play_days
from fairseat.simulation.rows import ranked_of
from tests.support.cases import random_problem, simulated_satisfaction
from tests.support.oracle import Oracle

SEATS = random_problem(0, users=12, most_seats=5).capacities
FITS = [wishes_of(random_problem(fit, users=12)) for fit in range(3)]
FITS = [Wishes(fit.services, fit.scores, SEATS) for fit in FITS]


def test_changing_lists_keep_what_is_owed_as_in_exact_fractions():
    days, oracle = list(refits.days(FITS, 0.1, 9, 0)), Oracle(dynamic=True)
    for (wishes, users), outcome in zip(days, play_days(days, "d-fast", 0), strict=True):
        oracle.play({user: wishes.services[user].tolist() for user in users.tolist()}, SEATS)
        for user, exact in oracle.fairness().items():
            assert outcome.fairness[user] == pytest.approx(float(exact))


def test_every_round_has_another_fit_and_habits_last():
    days = list(refits.days(FITS, 0.1, 600, 1))
    fits = [FITS.index(wishes) for wishes, _ in days]
    assert sorted(fits[:3]) == [0, 1, 2]
    assert fits[3:] == fits[:-3]
    shares = np.bincount(np.concatenate([users for _, users in days])) / 600
    assert 0.05 < shares.min() < 0.4 < 0.7 < shares.max()
    assert all(len(users) == 12 for _, users in refits.days(FITS, 1.0, 5, 1))


def test_the_share_replaced_ignores_order_and_padding():
    fits = np.array([[[0, 1, 2], [3, -1, -1]], [[2, 0, 4], [3, -1, -1]]])
    assert refits.share_replaced(fits) == 1 / 4


@pytest.mark.parametrize(
    ("order", "low", "high"), [("shuffled", -0.15, 0.15), ("habitual", 0.9, 1)]
)
def test_only_habitual_users_keep_their_place_in_the_day(order, low, high):
    users = np.arange(0, 1000, 2)
    first, second = arrivals.arrive([users, users], 1000, order, 0)
    assert sorted(first) == sorted(second) == list(users)
    assert low < np.corrcoef(np.argsort(first), np.argsort(second))[0, 1] < high


def test_arrivals_are_set_against_the_same_rounds():
    assert tuple(design.ONE_AT_A_TIME) == WAYS
    by_seed = [wishes_of(random_problem(seed)) for seed in range(2)]
    runs = [
        run for way in design.ARRIVAL_STRATEGIES for run in arrivals.run_arrivals(by_seed, way, 20)
    ]
    table = against_baselines(runs).set_index(["strategy", "active_share", "order"]).sort_index()
    assert len(table) == 4 * len(design.ARRIVAL_STRATEGIES)
    assert (table[["quality_over_best", "seats_over_f_fast"]] < 1 + 1e-12).all(axis=None)
    assert np.allclose(table.loc["first-come", "seats_over_f_fast"], 1)
    unfair = table.loc[("first-come", 1.0), "variance_over_f_fast"]
    assert unfair["habitual"] > 3 * unfair["shuffled"] > 3


def test_filled_arrivals_are_set_against_whole_rounds_of_even():
    problems = [random_problem(seed, users=40) for seed in range(2)]
    by_seed = [(ranked_of(one.services, one.scores), wishes_of(one)) for one in problems]
    table = against_whole_rounds(
        {"dataset": "d", "capacities": "c"} | run
        for way in design.FILLED_ARRIVALS
        for run in run_filled_arrivals(by_seed, way, 20)
    ).set_index(["active_share", "strategy"])
    for share in arrivals.SHARES:
        whole = np.mean(
            [
                simulated_satisfaction(one, "even", 20, share=share, seed=seed)
                for seed, one in enumerate(problems)
            ],
            axis=0,
        )
        rows = table.loc[share]
        tenths = rows["satisfaction_worst_tenth"]
        assert [rows["satisfaction"]["even"], tenths["even"]] == pytest.approx(whole)
        assert np.allclose(rows["satisfaction_worst_tenth_over_even"], tenths / tenths["even"])
        assert (rows["satisfaction_lowest"] < tenths).all()
        assert tenths["serve-even"] > tenths["serve-filled"]
