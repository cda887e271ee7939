import numpy as np
import pytest

from fairseat.core.problem import wishes_of
from fairseat.online.forecast import Forecast
from fairseat.simulation.arrivals import FIRST_COME, SERVE, WAYS, play_arrivals
from fairseat.simulation.rounds import play
from tests.support.cases import random_problem

USERS = 400
WISHES = wishes_of(random_problem(1, USERS, services=20, top_n=4, most_seats=50))


def days(shares, seed=0):
    """The same users always come late."""
    rng = np.random.default_rng(seed)
    return [(WISHES, np.flatnonzero(rng.random(USERS) < share)) for share in shares]


@pytest.mark.parametrize("way", WAYS)
def test_no_way_overbooks(way):
    plan = days([1, 0.3, 0, 1, 0.6])
    for (_, users), outcome in zip(plan, play_arrivals(plan, way, 0), strict=True):
        taken = np.bincount(WISHES.services[users][outcome.granted], minlength=20)
        assert (taken <= WISHES.capacities).all()


def test_first_come_seats_the_first():
    order, left = np.random.default_rng(0).permutation(USERS), WISHES.capacities.copy()
    (outcome,) = play_arrivals([(WISHES, order)], FIRST_COME, 0)
    for user in order:
        assert list(outcome.granted[user]) == list(left[WISHES.services[user]] > 0)
        left[WISHES.services[user]] -= 1


def test_a_decision_does_not_depend_on_who_comes_later():
    earlier, order = days([0.7] * 3), np.arange(USERS)
    endings = [order, order[:150], np.append(order[:150], order[:299:-1])]
    outcomes = [list(play_arrivals([*earlier, (WISHES, one)], SERVE, 0))[-1] for one in endings]
    assert all((one.granted[:150] == outcomes[0].granted[:150]).all() for one in outcomes)


@pytest.mark.parametrize(
    "shares",
    [[1] * 40, [0.6] * 40, [1] * 20 + [0.5] * 20, [0.5] * 20 + [1] * 20, [1, 1, 0.5] * 14],
    ids=["all", "some", "halved", "doubled", "weekly"],
)
def test_latecomers_fare_nearly_as_if_the_round_were_known(shares):
    plan = days(shares)
    known = list(play(WISHES, "f-fast", [users for _, users in plan], 0))
    served, first_come = (list(play_arrivals(plan, way, 0)) for way in (SERVE, FIRST_COME))

    def variance(outcomes):
        return np.mean([one.fairness_variance for one in outcomes[-10:]])

    def seats(outcomes):
        return sum(one.granted.sum() for one in outcomes)

    assert variance(served) < 3 * variance(known) < variance(first_come) / 20
    assert seats(served) > 0.96 * seats(known)


def test_the_debt_to_the_very_last_users_stops_growing():
    plan = days([0.6] * 300)
    *_, last = play_arrivals(plan, SERVE, 0)
    assert last.fairness.min() > -0.15  # Shut out for good, they would stay near -1.


def test_the_expected_traffic_follows_a_week():
    forecast, week = Forecast.unknown(), [9, 10, 11, 10, 12, 4, 3]
    for count in week * 2:
        forecast = forecast.after(np.arange(count), 12)
    for count in week:
        assert forecast.expected_visitors() == count
        forecast = forecast.after(np.arange(count), 12)
