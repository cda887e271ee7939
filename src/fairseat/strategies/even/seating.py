"""Seating those whom the prices left without a place, by moving others to make room.

Prices miss long chains of moves. A breadth-first search from each such user finds the shortest
chain that ends at a free seat, or at someone who has a place to spare.
"""

import numpy as np

from fairseat.jit.kernels import kernel
from fairseat.strategies.even.offers import Offers

# Chains first use only this many of each user's offers, and then twice as many each time.
FIRST_DEPTH = 3
FREE = -1


def seat_the_rest(offers: Offers, held: np.ndarray, capacities: np.ndarray) -> None:
    """`held` has each row's offers first, and then -1. It is changed in place."""
    lengths = np.diff(offers.starts)
    if not lengths[held[:, 0] < 0].any():
        return
    seats = np.minimum(capacities, np.bincount(offers.services, minlength=len(capacities)))
    first_seats = np.append(0, np.cumsum(seats))
    holders = _holders(offers, held, first_seats)
    depth = FIRST_DEPTH
    while depth < 2 * max(lengths.max(), FIRST_DEPTH):
        _seat(offers, held, first_seats, holders, depth)
        depth *= 2


@kernel
def _holders(offers: Offers, held: np.ndarray, first_seats: np.ndarray) -> np.ndarray:
    """The row that has each seat. A service's free seats come first."""
    holders, ends = np.full(first_seats[-1], FREE, np.int64), first_seats[1:].copy()
    for row in range(len(held)):
        for offer in held[row]:
            if offer >= 0:
                ends[offers.services[offer]] -= 1
                holders[ends[offers.services[offer]]] = row
    return holders


@kernel
def _seat(
    offers: Offers, held: np.ndarray, first_seats: np.ndarray, holders: np.ndarray, depth: int
) -> None:
    starts, services, n_services = offers.starts, offers.services, len(first_seats) - 1
    # By service that the search has reached: who would move in, by which offer, from which seat.
    movers = np.full((n_services, 3), -1, np.int64)
    queue = np.empty(n_services, np.int64)
    for unseated in np.flatnonzero(held[:, 0] < 0):
        reached = done = 0
        row, seat, end, service = unseated, -1, 0, -1
        while row != FREE and (held.shape[1] == 1 or held[row, 1] < 0):
            for offer in range(starts[row], min(starts[row] + depth, starts[row + 1])):
                to = services[offer]
                if movers[to, 0] < 0 and first_seats[to] < first_seats[to + 1]:
                    movers[to, 0], movers[to, 1], movers[to, 2] = row, offer, seat
                    queue[reached], reached = to, reached + 1
            seat += 1
            if seat == end or service < 0:
                if done == reached:
                    break  # What a failed search has reached stays marked: no chain ends there.
                service, done = queue[done], done + 1
                seat, end = first_seats[service], first_seats[service + 1]
                while seat + 1 < end and holders[seat + 1] == FREE:
                    seat += 1
            row = holders[seat]
        else:
            if row != FREE:
                _give_up(held[row], services, service)
            while seat >= 0:
                row, offer, former = movers[service]
                if former >= 0:
                    service = services[held[row, 0]]
                holders[seat], held[row, 0], seat = row, offer, former
            movers[queue[:reached], 0] = -1


@kernel
def _give_up(own: np.ndarray, services: np.ndarray, service: int) -> None:
    last = (own >= 0).sum() - 1
    for slot in range(last):
        if services[own[slot]] == service:
            own[slot] = own[last]
    own[last] = -1
