"""Sorting rows by user and falling score, on two cores where there are many.

Moving each row straight to its user's place would miss the processor's cache every time. So rows
are first dealt into a few bands of users, and each band is then sorted within the cache.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from fairseat.core.problem import NO_SERVICE
from fairseat.jit.kernels import kernel

BAND_ROWS = 100_000
# Up to this many candidates, counting those ahead of each beats sorting, as it never branches.
SHORT_LIST = 64


def rank(
    users: np.ndarray, services: np.ndarray, values: np.ndarray, n_users: int, n_services: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, tuple[int, int] | None]:
    """Where each user's rows start, their services and their values; and a repeated pair, if any.

    Of equal values, the earlier row comes first.
    """
    rows = _frozen(users, np.int32), _frozen(services, np.int32), _frozen(values, np.float64)
    shift = (n_users * BAND_ROWS // len(users)).bit_length()  # A user's band is user >> shift.
    n_bands = (n_users >> shift) + 1
    cuts = [0, len(users) // 2, len(users)] if n_bands > 1 else [0, len(users)]
    halves = [tuple(column[start:end] for column in rows) for start, end in pairwise(cuts)]
    dealt = tuple(np.empty_like(column) for column in rows)
    starts = np.full(n_users + 1, len(users))

    counts = np.array([_count(half[0], shift, n_bands) for half in halves])
    edges = np.append(0, np.cumsum(counts.sum(axis=0)))
    free = edges[:-1] + np.cumsum(counts, axis=0) - counts

    def sort_bands(first: int) -> tuple[int, int] | None:
        last_user = np.full(n_services, -1, np.int32)
        for band in range(first, n_bands, len(halves)):
            user, end = band << shift, min((band + 1) << shift, n_users)
            own = [column[edges[band] : edges[band + 1]] for column in dealt]
            places = _group(own[0], own[1], own[2], user, end - user)
            starts[user:end] = edges[band] + places[:-1]
            at, service = _sort(places, own[1], own[2], user, last_user)
            if at >= 0:
                return at, service
        return None

    with ThreadPoolExecutor(len(halves)) as pool:
        list(pool.map(lambda half, places: _deal(half, shift, places, dealt), halves, free))
        repeats = [pair for pair in pool.map(sort_bands, range(len(halves))) if pair]
    return starts, dealt[1], dealt[2], min(repeats, default=None)


@kernel
def top(
    starts: np.ndarray, services: np.ndarray, values: np.ndarray, top_n: int
) -> tuple[np.ndarray, np.ndarray]:
    """The first N of each user's ranked rows."""
    shape = (len(starts) - 1, top_n)
    top_services, top_values = np.full(shape, NO_SERVICE, np.int32), np.zeros(shape)
    for user in range(shape[0]):
        for slot in range(min(top_n, starts[user + 1] - starts[user])):
            top_services[user, slot] = services[starts[user] + slot]
            top_values[user, slot] = values[starts[user] + slot]
    return top_services, top_values


def _frozen(array: np.ndarray, dtype: type) -> np.ndarray:
    """Arrow's arrays are read-only. With all inputs so, each kernel is compiled once."""
    view: np.ndarray = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


@kernel
def _count(users: np.ndarray, shift: int, n_bands: int) -> np.ndarray:
    counts = np.zeros(n_bands, np.int64)
    for user in users:
        counts[np.int64(user) >> shift] += 1
    return counts


@kernel
def _deal(rows: tuple, shift: int, free: np.ndarray, dealt: tuple) -> None:
    users, services, values = rows
    for row in range(len(users)):
        band = np.int64(users[row]) >> shift
        at = free[band]
        dealt[0][at], dealt[1][at], dealt[2][at] = users[row], services[row], values[row]
        free[band] = at + 1


@kernel
def _group(
    users: np.ndarray, services: np.ndarray, values: np.ndarray, first: int, n_users: int
) -> np.ndarray:
    """Put a band's services and values in the order of their users. Return where each starts."""
    starts = np.zeros(n_users + 1, np.int64)
    for user in users:
        starts[user - first + 1] += 1
    for user in range(n_users):
        starts[user + 1] += starts[user]
    free, own_services, own_values = starts.copy(), services.copy(), values.copy()
    for row in range(len(users)):
        at = free[users[row] - first]
        services[at], values[at] = own_services[row], own_values[row]
        free[users[row] - first] = at + 1
    return starts


@kernel(passes=4)
def _sort(
    starts: np.ndarray, services: np.ndarray, values: np.ndarray, first: int, last_user: np.ndarray
) -> tuple[int, int]:
    """Sort each user's rows in place. Return a user and a service that they have twice, or -1."""
    own_services, own_values = np.empty(SHORT_LIST, np.int32), np.empty(SHORT_LIST)
    for user in range(len(starts) - 1):
        start, size = starts[user], starts[user + 1] - starts[user]
        for row in range(start, start + size):
            if last_user[services[row]] == first + user:
                return first + user, int(services[row])
            last_user[services[row]] = first + user
        if size > SHORT_LIST:
            _merge_sort(services[start : start + size], values[start : start + size])
            continue
        for at in range(size):
            own_services[at], own_values[at] = services[start + at], values[start + at]
        for at in range(size):
            value, ahead = own_values[at], 0
            for other in range(size):
                ahead += (own_values[other] > value) | ((own_values[other] == value) & (other < at))
            services[start + ahead], values[start + ahead] = own_services[at], value
    return -1, -1


@kernel
def _merge_sort(services: np.ndarray, values: np.ndarray) -> None:
    order = np.argsort(-values, kind="mergesort")
    own_services, own_values = services.copy(), values.copy()
    for at in range(len(order)):
        services[at], values[at] = own_services[order[at]], own_values[order[at]]
