"""FAST's round: the user with the lowest value takes a seat, their value rises, and so on.

The paper sorts all users before every seat. Two facts spare that work and change no result:

- A seat that is certain, or gone, needs no place in the queue. Users queue only for services
  that are contested and still open.
- Every seat raises a value by at least some minimum. Cut the values into bands no wider than that:
  whoever takes a seat leaves the band, so each band is sorted once and served straight through.

Each wish is sorted at most once and enters the heap of bands at most once, which bounds the round
by O(users x N x log users). The kernels share this file as Numba's cache watches only their own.
"""

from heapq import heappop, heappush

import numpy as np

from fairseat.core.counts import seat_weights
from fairseat.core.problem import NO_SERVICE
from fairseat.core.round import Round
from fairseat.jit.kernels import kernel

# Values are compared on a grid of 2^-32, so that equal fractions tie despite rounding errors.
GRID_BITS = 32
USER_BITS = 31
OPEN_BANDS = 4096
FEW = 24


def take_turns(round_: Round, start: np.ndarray) -> np.ndarray:
    """Seats when each user begins at `start` and rises by 1 / ((t[i] + 1) p[j]) with each seat."""
    rounds_after = round_.of_present(round_.counts.attended) + 1
    # p[j] <= 1, so no rise is below 1 / (t[i] + 1). The spare bit absorbs the rounding.
    band_bits = GRID_BITS - 1 - int(rounds_after.max(initial=1) - 1).bit_length()
    return _serve(
        round_.services,
        start.copy(),
        1.0 / rounds_after,
        seat_weights(round_.rates),
        np.where(round_.seats < round_.demand, round_.seats, -1).astype(np.int32),
        max(band_bits, 0),
    )


@kernel
def _serve(
    services: np.ndarray,
    values: np.ndarray,
    steps: np.ndarray,
    weights: np.ndarray,
    left: np.ndarray,
    band_bits: int,
) -> np.ndarray:
    """`left` holds each contested service's seats, and -1 where there is room for all."""
    n_users, top_n = services.shape
    granted = np.zeros((n_users, top_n), np.bool_)
    next_slot = np.zeros(n_users, np.int32)
    # A band's users wait in linked chains. The heap orders the chains; `open_band` is a small
    # cache that lets most users join a chain without touching the heap.
    behind = np.empty(n_users, np.int32)
    chains = [(0, 0) for _ in range(0)]
    open_band = np.full(OPEN_BANDS, np.iinfo(np.int64).min)
    open_chain = np.empty(OPEN_BANDS, np.int32)
    tickets = np.arange(n_users)
    spare = np.empty(n_users, np.int64)
    counts = np.empty(2 * n_users + 2, np.int32)
    size, serving = n_users, False  # The first pass only moves everyone to their first contest.

    while True:
        for place in range(size):
            user = tickets[place] & ((1 << USER_BITS) - 1)
            value, has_turn = values[user], serving
            for slot in range(next_slot[user], top_n):
                service = services[user, slot]
                if service == NO_SERVICE:
                    break
                if left[service] == 0:
                    continue
                if left[service] > 0:
                    if not has_turn:
                        values[user], next_slot[user] = value, slot
                        band = _on_grid(value) >> band_bits
                        cached = band & (OPEN_BANDS - 1)
                        if open_band[cached] == band:
                            behind[user] = behind[open_chain[cached]]
                            behind[open_chain[cached]] = user
                        else:
                            open_band[cached], open_chain[cached], behind[user] = band, user, -1
                            heappush(chains, (band, user))
                        break
                    left[service] -= 1
                granted[user, slot] = True
                value += weights[service] * steps[user]
                has_turn = False
        if not chains:
            return granted

        band, size, serving = chains[0][0], 0, True
        while chains and chains[0][0] == band:
            user = heappop(chains)[1]
            while user >= 0:
                offset = _on_grid(values[user]) - (band << band_bits)
                tickets[size] = (offset << USER_BITS) | np.int64(user)
                size += 1
                user = behind[user]
        _sort(tickets, size, spare, counts)


@kernel
def _on_grid(value: float) -> int:
    return int(np.rint(value * 2.0**GRID_BITS))


@kernel
def _sort(keys: np.ndarray, size: int, spare: np.ndarray, counts: np.ndarray) -> None:
    """Sort `keys[:size]`, all distinct: deal them into about a bucket each, then tidy up."""
    if size > FEW:
        crowded = [(0, size)]
        while crowded:
            start, stop = crowded.pop()
            low = high = keys[start]
            for at in range(start, stop):
                low, high = min(low, keys[at]), max(high, keys[at])
                spare[at] = keys[at]
            shift = 0
            while (high - low) >> shift >= 2 * (stop - start):
                shift += 1
            buckets = ((high - low) >> shift) + 1
            counts[:buckets] = 0
            for at in range(start, stop):
                counts[(spare[at] - low) >> shift] += 1
            first = start
            for bucket in range(buckets):
                count = counts[bucket]
                if count > FEW:
                    crowded.append((first, first + count))
                counts[bucket] = first
                first += count
            for at in range(start, stop):
                bucket = (spare[at] - low) >> shift
                keys[counts[bucket]] = spare[at]
                counts[bucket] += 1
    for at in range(1, size):
        key, to = keys[at], at
        while to > 0 and keys[to - 1] > key:
            keys[to] = keys[to - 1]
            to -= 1
        keys[to] = key
