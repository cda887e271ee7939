"""A round's candidates as the solvers see them: with their gains, and in an order drawn by lot.

The solvers settle a tie by whatever comes first. So the users are shuffled, and so are each user's
equally scored candidates, which leaves the order of the input no say.
"""

from typing import NamedTuple

import numpy as np

from fairseat.core.problem import NO_SERVICE, Ranked
from fairseat.core.satisfaction import gains
from fairseat.jit.kernels import kernel

# A lower score gains at most this share of the one before, as scores below 0 are alike in value.
NEXT_GAIN = np.float32(1 - 2.0**-22)


class Offers(NamedTuple):
    """User u's offers, best first, lie from `starts[r]` to `starts[r + 1]`, with r = `rows[u]`."""

    rows: np.ndarray
    starts: np.ndarray
    services: np.ndarray
    gains: np.ndarray  # weight x value / ideal, in single precision


def make_offers(
    ranked: Ranked, top_n: int, weights: np.ndarray, rng: np.random.Generator
) -> Offers:
    rows = rng.permutation(len(weights))
    starts = np.zeros(len(rows) + 1, np.int64)
    starts[rows + 1] = ranked.stops - ranked.starts
    starts = starts.cumsum()
    in_order = gains(ranked, top_n, weights, np.float32)
    offers = Offers(rows, starts, np.empty(starts[-1], np.int32), np.empty_like(in_order))
    _deal(ranked, in_order, starts[rows], offers, int(rng.integers(2**31)))
    return offers


def places_of(ranked: Ranked, offers: Offers, held: np.ndarray) -> np.ndarray:
    """From rows x N offers, with -1 anywhere, to users x N places in ranked order."""
    services = np.where(held >= 0, offers.services.take(held), NO_SERVICE)
    return _find(ranked, services.take(offers.rows, axis=0))


@kernel
def _deal(ranked: Ranked, gains: np.ndarray, firsts: np.ndarray, offers: Offers, lot: int) -> None:
    """Copy each user to their row. Ties are shuffled, and gains fall wherever scores do."""
    starts, stops, services, scores = ranked
    read = 0
    for user, start in enumerate(starts):
        to = tie = firsts[user]
        gain = np.float32(np.inf)
        for place in range(start, stops[user]):
            offers.services[to] = services[place]
            if place > start and scores[place] == scores[place - 1]:
                lot = (lot * 1_103_515_245 + 12_345) & (2**31 - 1)  # A kernel has no Generator.
                other = tie + ((lot * (to - tie + 1)) >> 31)
                offers.services[to] = offers.services[other]
                offers.services[other] = services[place]
            else:
                tie, gain = to, gains[read] if gains[read] < gain else gain * NEXT_GAIN
            offers.gains[to] = gain
            to, read = to + 1, read + 1


@kernel
def _find(ranked: Ranked, chosen: np.ndarray) -> np.ndarray:
    starts, _, services, _ = ranked
    places = np.full(chosen.shape, -1, np.int64)
    for user, start in enumerate(starts):
        length = 0
        for slot in range(chosen.shape[1]):
            if chosen[user, slot] != NO_SERVICE:
                place, to = start, length
                while services[place] != chosen[user, slot]:
                    place += 1
                while to > 0 and places[user, to - 1] > place:
                    places[user, to] = places[user, to - 1]
                    to -= 1
                places[user, to] = place
                length += 1
    return places
