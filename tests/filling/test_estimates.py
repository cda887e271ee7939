"""Estimated prices must be near enough to the solver's own to be worth starting from."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from fairseat.filling.estimates import estimate_prices

USERS, SERVICES, SEATS = 600, 30, 25


def estimated_choices(costs):
    """Each user needs one seat. Returns users x services: which arcs the prices would fill."""
    users, services = np.divmod(np.arange(costs.size), SERVICES)
    sink = USERS + SERVICES
    prices = estimate_prices(
        np.repeat([1, 0, -USERS], [USERS, SERVICES, 1]),
        np.r_[users, USERS:sink],
        np.r_[USERS + services, [sink] * SERVICES],
        np.repeat([1, SEATS], [costs.size, SERVICES]),
        np.r_[costs.ravel(), [0] * SERVICES],
    )
    return costs + prices[:USERS, None] < prices[USERS:sink]


def test_most_users_start_at_their_best_service_where_they_mostly_agree():
    rng = np.random.default_rng(0)
    costs = rng.integers(0, 10**6, SERVICES) + rng.integers(0, 10**5, (USERS, SERVICES))
    users, seats = linear_sum_assignment(costs.repeat(SEATS, axis=1))
    chosen = estimated_choices(costs)
    assert chosen[users, seats // SEATS].mean() > 0.7
    assert chosen.sum() < 1.2 * USERS


def test_there_is_no_estimate_where_costs_tie():
    assert not estimated_choices(np.zeros((USERS, SERVICES), int)).any()
    two_levels = np.random.default_rng(0).integers(0, 2, (USERS, SERVICES)) * 10**6
    assert not estimated_choices(two_levels).any()
