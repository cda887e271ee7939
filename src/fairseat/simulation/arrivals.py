"""Round after round of users who come one at a time: our way, and what sites do without it."""

from collections.abc import Iterable, Iterator

import numpy as np

from fairseat.core import metrics
from fairseat.core.counts import Counts
from fairseat.core.problem import NO_SERVICE, Wishes
from fairseat.core.round import count_wishes
from fairseat.core.seeding import stream
from fairseat.filling.lists import granted_by
from fairseat.jit.kernels import kernel
from fairseat.online.admission import Admission, worth_of
from fairseat.online.forecast import Forecast
from fairseat.online.queues import plan_queues
from fairseat.simulation.rounds import Outcome
from fairseat.simulation.rows import ranked_of

SERVE, FIRST_COME, PACED_LOTTERY = WAYS = ("serve", "first-come", "paced-lottery")
# A user arrives at their usual time of day, from 0 to 1, times the weight, plus the noise.
ORDERS = {"shuffled": (0, 1.0), "habitual": (1, 0.05)}


def arrive(present: list[np.ndarray], n_users: int, order: str, seed: int) -> Iterator[np.ndarray]:
    """Each round's users, in the order in which they come."""
    rng, (weight, noise) = stream(seed, "arrivals"), ORDERS[order]
    usual = weight * rng.random(n_users)
    for users in present:
        yield users[np.argsort(usual[users] + rng.normal(0, noise, len(users)))]


def play_arrivals(
    days: Iterable[tuple[Wishes, np.ndarray]], way: str, seed: int
) -> Iterator[Outcome]:
    """Each day has everyone's wishes, and the users who come, in their order of arrival."""
    counts, forecast, fairness = None, Forecast.unknown(), np.empty(0)
    latest_demand, latest_count = None, 0
    for wishes, order in days:
        services, capacities = wishes.services, wishes.capacities
        counts = counts or Counts.empty(services.shape[1])
        users = np.sort(order)
        if way == SERVE:
            worth = worth_of(wishes.scores)
            plan = plan_queues(counts, fairness, forecast, services, worth, capacities)
            admission = Admission(plan, capacities)
            ranked = ranked_of(services, wishes.scores)
            places = admission.admit_all(order, ranked, services.shape[1])[np.argsort(order)]
            granted = granted_by(ranked.of(users), places)
            forecast = forecast.after(users, len(services), admission.unforeseen)
        else:
            # Without a pace, nobody else is expected, and every wish gets a seat while one is left.
            expected, draws = np.zeros(len(capacities)), np.zeros(services.shape)
            if way == PACED_LOTTERY and latest_demand is not None:
                expected = latest_demand / max(latest_count, 1)
                draws = stream(seed, "lottery", counts.rounds).random(services.shape)
            left = capacities.copy()
            granted = _draw(order, services, left, expected, latest_count, draws)[users]
            latest_demand, latest_count = count_wishes(services[users], len(capacities)), len(users)
        counts.set_wishes(services, len(capacities))
        fairness = counts.record(users, granted)
        yield Outcome(
            granted,
            fairness,
            metrics.quality(wishes.worth[users], granted),
            metrics.fairness_variance(fairness, counts.attended),
        )


@kernel
def _draw(
    order: np.ndarray,
    services: np.ndarray,
    left: np.ndarray,
    wishes_a_request: np.ndarray,
    arrivals: int,
    draws: np.ndarray,
) -> np.ndarray:
    """A wish wins with the chance of the seats left over the wishes still expected, itself too."""
    granted = np.zeros(services.shape, np.bool_)
    for arrived, user in enumerate(order):
        for slot, service in enumerate(services[user]):
            if service != NO_SERVICE:
                rivals = 1 + wishes_a_request[service] * max(arrivals - arrived - 1, 0)
                if draws[user, slot] * rivals < left[service]:
                    left[service] -= 1
                    granted[user, slot] = True
    return granted
