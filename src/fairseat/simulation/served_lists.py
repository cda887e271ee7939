"""Round after round of users who come one at a time and get whole lists, as `serve` gives them."""

from collections.abc import Iterable, Iterator

import numpy as np

from fairseat.core.counts import Counts
from fairseat.core.problem import Ranked, Wishes
from fairseat.core.seeding import stream
from fairseat.online.admission import Admission, worth_of
from fairseat.online.even import EvenAdmission, plan_even
from fairseat.online.forecast import Forecast
from fairseat.online.plan import make_plan
from fairseat.simulation.fills import of_users
from fairseat.simulation.lists import PlayedRound, count_lists
from fairseat.strategies.even.weights import Record, weigh


def play_filled_arrivals(
    ranked: Ranked, wishes: Wishes, even: bool, orders: Iterable[np.ndarray], seed: int
) -> Iterator[PlayedRound]:
    """Like `play_lists`, for `serve` under the strategy `even` or else under any other.

    `orders` has each round's users in the order in which they come, as `arrive` gives them.
    """
    (n_users, top_n), capacities = wishes.services.shape, wishes.capacities
    record = Record(np.zeros(n_users), np.zeros(n_users, np.int64), np.zeros(n_users))
    counts, forecast, fairness = Counts.empty(top_n), Forecast.unknown(), np.empty(0)
    admission: Admission | EvenAdmission
    for order in orders:
        if even:
            rng = stream(seed, "even", counts.rounds)
            admission = plan_even(ranked, weigh(record.lags), forecast, capacities, top_n, rng)
        else:
            worth = worth_of(wishes.scores)
            plan = make_plan(counts, fairness, forecast, wishes.services, worth, capacities)
            admission = Admission(plan, capacities)
        arrival = np.argsort(order)
        users, places = order[arrival], _serve(admission, ranked, order, top_n)[arrival]
        forecast = forecast.after(users, n_users, np.zeros(len(capacities)), arrival)

        counts.set_lists(wishes.services, len(capacities))
        played = count_lists(of_users(ranked, users), wishes, users, places, counts, record)
        fairness = played.outcome.fairness
        yield played


def _serve(
    admission: Admission | EvenAdmission, ranked: Ranked, order: np.ndarray, top_n: int
) -> np.ndarray:
    places = np.full((len(order), top_n), -1)
    for row, user in enumerate(order.tolist()):
        own = slice(ranked.starts[user], ranked.stops[user])
        chosen = own.start + admission.choose(user, ranked.services[own], ranked.scores[own], True)
        admission.left[ranked.services[chosen]] -= 1
        places[row, : len(chosen)] = chosen
    return places
