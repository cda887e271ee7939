"""F-FAST and D-FAST under the other readings of the paper. They are not in the register."""

import numpy as np

from fairseat import strategies
from fairseat.core.problem import NO_SERVICE
from fairseat.core.round import Round, Strategy
from fairseat.jit.kernels import kernel
from fairseat.paper.experiments.readings import DEFAULT, Reading
from fairseat.strategies.turns import GRID_BITS, take_turns

SIGNS = {"towards": 1, "away": -1}
DONE = 2**63 - 1  # the value of a user who can get no further seat


def create(strategy: str, reading: Reading) -> Strategy:
    reading = {**DEFAULT, **reading}
    sign = {"f-fast": 0, "d-fast": SIGNS[reading["correction"]]}.get(strategy)
    if sign is None or (sign >= 0 and reading["update"] == "closing"):
        return strategies.create(strategy)
    return Variant(sign, running=reading["update"] == "running")


class Variant(Strategy):
    """FAST with `sign` times D-FAST's correction. For lists that never change."""

    def __init__(self, sign: int, running: bool) -> None:
        self._sign, self._running = sign, running

    def grant(self, round_: Round) -> np.ndarray:
        counts, of_present = round_.counts, round_.of_present
        start = of_present(counts.last_fairness) + self._sign * correction(round_)
        if not self._running or (round_.seats == round_.demand).all():  # With room for all, alike.
            return take_turns(round_, start)
        return _grant_running(
            round_.services,
            start,
            of_present(counts.granted).copy(),
            of_present(counts.attended) + 1,
            counts.service_granted.copy(),
            counts.service_wished + round_.demand,
            round_.seats.copy(),
        )


def correction(round_: Round) -> np.ndarray:
    """What D-FAST adds to each present user's recorded fairness."""
    return round_.counts.latest_mean - round_.of_present(round_.counts.last_mean)


@kernel
def _grant_running(
    services: np.ndarray,
    start: np.ndarray,
    seats: np.ndarray,
    rounds: np.ndarray,
    service_seats: np.ndarray,
    service_wishes: np.ndarray,
    left: np.ndarray,
) -> np.ndarray:
    """After each seat, its user's F is computed afresh from the seats granted so far.

    `rounds` and `service_wishes` count this round already. A value can fall, so the bands of
    `take_turns` do not apply; its grid does, so that equal fractions tie.
    """
    n_users, top_n = services.shape
    grid = 2.0**GRID_BITS
    granted = np.zeros((n_users, top_n), np.bool_)
    next_slot = np.zeros(n_users, np.int64)
    weights = service_wishes / np.maximum(service_seats, 1)  # 1 / p[j]
    # The queue is a tournament: node n has the lower value of nodes 2n and 2n + 1, and its user.
    values, users = np.full(2 * n_users, DONE), np.zeros(2 * n_users, np.int64)
    for user in range(n_users):
        _enter(values, users, user, int(np.rint(start[user] * grid)))
    seats_left = left.sum()
    while seats_left:
        user = users[1]
        slot = next_slot[user]
        while (
            slot < top_n and services[user, slot] != NO_SERVICE and not left[services[user, slot]]
        ):
            slot += 1
        if slot == top_n or services[user, slot] == NO_SERVICE:
            _enter(values, users, user, DONE)
            continue
        service = services[user, slot]
        granted[user, slot], next_slot[user] = True, slot + 1
        seats[user, slot] += 1
        service_seats[service] += 1
        weights[service] = service_wishes[service] / service_seats[service]
        left[service] -= 1
        seats_left -= 1

        balance = 0.0
        for place in range(top_n):
            listed = services[user, place]
            if listed != NO_SERVICE and service_seats[listed]:
                balance += seats[user, place] * weights[listed] - rounds[user]
        _enter(values, users, user, int(np.rint(balance / rounds[user] * grid)))
    return granted


@kernel(allocates=False)
def _enter(values: np.ndarray, users: np.ndarray, user: int, value: int) -> None:
    """It has no branch to guess wrong, so it beats a heap. The earlier user wins a tie."""
    node, one = np.uint64(len(values) // 2 + user), np.uint64(1)
    while node:
        values[node], users[node] = value, user
        other, rival = values[node ^ one], users[node ^ one]
        loses = (other < value) | ((other == value) & (rival < user))
        value, user = (other if loses else value), (rival if loses else user)
        node >>= one
