"""`fill="safe"`: users take turns at the seats that are left, one place at a time."""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.jit.kernels import kernel


@kernel
def granted_places(
    ranked: Ranked, granted: np.ndarray, n_services: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lists before any filling, their lengths, and the seats that they take of each service."""
    places = np.full(granted.shape, -1, np.int64)
    lengths = np.zeros(len(granted), np.int64)
    taken = np.zeros(n_services, np.int64)
    for user in range(len(granted)):
        for slot in range(granted.shape[1]):
            if granted[user, slot]:
                places[user, lengths[user]] = ranked.starts[user] + slot
                lengths[user] += 1
                taken[ranked.services[ranked.starts[user] + slot]] += 1
    return places, lengths, taken


@kernel
def fill_in_turns(
    ranked: Ranked, places: np.ndarray, lengths: np.ndarray, left: np.ndarray, order: np.ndarray
) -> None:
    top_n = places.shape[1]
    next_place = ranked.starts + top_n
    # Turns jump about in memory. So first, in order, pass over what is full from the start.
    waits = np.zeros(len(order), np.bool_)
    for user in range(len(order)):
        if lengths[user] < top_n:
            place = next_place[user]
            while place < ranked.stops[user] and left[ranked.services[place]] <= 0:
                place += 1
            next_place[user], waits[user] = place, place < ranked.stops[user]
    queue = order[waits[order]]
    count = len(queue)
    while count:
        queued, count = count, 0
        for user in queue[:queued]:
            for place in range(next_place[user], ranked.stops[user]):
                if left[ranked.services[place]] > 0:
                    left[ranked.services[place]] -= 1
                    places[user, lengths[user]] = place
                    lengths[user] += 1
                    if lengths[user] < top_n:
                        next_place[user], queue[count] = place + 1, user
                        count += 1
                    break
