"""A round's candidates as the solvers see them: with their gains, and in an order drawn by lot.

The solvers settle a tie by whatever comes first. So the users are put in the order of their lots,
and so are each user's equally scored candidates, which leaves the order of the input no say.
"""

from typing import NamedTuple

import numpy as np

from fairseat.core.problem import NO_SERVICE, Ranked
from fairseat.core.round import Lots
from fairseat.jit.kernels import kernel
from fairseat.strategies.even.gains import Gains

# A lower score gains at most this share of the one before, as scores below 0 are alike in value.
NEXT_GAIN = np.float32(1 - 2.0**-22)
PRIME = 2**31 - 1


class Offers(NamedTuple):
    """User u's offers, best first, lie from `starts[r]` to `starts[r + 1]`, with r = `rows[u]`."""

    rows: np.ndarray
    starts: np.ndarray
    services: np.ndarray
    gains: np.ndarray
    place_gains: np.ndarray  # by row: what its first, second and later place adds


def make_offers(
    ranked: Ranked,
    gains: Gains,
    rng: np.random.Generator,
    lots: Lots | None = None,
) -> Offers:
    """Without `lots`, they are drawn by position."""
    if lots is None:
        lots = Lots(rng.random(len(ranked.starts)), rng.random(ranked.services.max(initial=0) + 1))
    rows = _positions(lots.users)
    starts = np.zeros(len(rows) + 1, np.int64)
    starts[rows + 1] = ranked.stops - ranked.starts
    starts = starts.cumsum()
    offers = Offers(rows, starts, np.empty(starts[-1], np.int32), *map(np.empty_like, gains))
    offers.place_gains[rows] = gains.places
    factors = rng.integers(1, PRIME, len(rows))[rows]
    numbers = rng.choice(PRIME, len(lots.services), replace=False)[_positions(lots.services)]
    _deal(ranked, gains.candidates, starts[rows], offers, Lots(factors, numbers))
    return offers


def places_of(ranked: Ranked, offers: Offers, held: np.ndarray) -> np.ndarray:
    """From rows x N offers, with -1 anywhere, to users x N places in ranked order."""
    services = np.where(held >= 0, offers.services.take(held), NO_SERVICE)
    return _find(ranked, services.take(offers.rows, axis=0))


def _positions(lots: np.ndarray) -> np.ndarray:
    positions = np.empty(len(lots), np.int64)
    positions[np.argsort(lots)] = np.arange(len(lots))
    return positions


@kernel
def _deal(
    ranked: Ranked, gains: np.ndarray, firsts: np.ndarray, offers: Offers, lots: Lots
) -> None:
    """Copy each user to their row. Ties are put in order, and gains fall wherever scores do."""
    starts, stops, services, scores = ranked
    read = 0
    for user, start in enumerate(starts):
        to, stop = firsts[user], stops[user]
        gain, tied = np.float32(np.inf), 0
        for place in range(start, stop):
            if not tied:
                gain = gains[read] if gains[read] < gain else gain * NEXT_GAIN
            offers.services[to], offers.gains[to] = services[place], gain
            to, read, tied = to + 1, read + 1, tied + 1
            if place + 1 == stop or scores[place + 1] != scores[place]:
                if tied > 1:
                    _sort_by_lot(offers.services[to - tied : to], lots.users[user], lots.services)
                tied = 0


@kernel
def _sort_by_lot(services: np.ndarray, factor: int, numbers: np.ndarray) -> None:
    """Times a factor and modulo a prime, distinct numbers stay distinct, in a new order."""
    keys = np.empty(len(services), np.int64)
    for at, service in enumerate(services):
        keys[at] = (factor * numbers[service] % PRIME << 32) + np.int64(service)
    keys.sort()
    for at, key in enumerate(keys):
        services[at] = key & PRIME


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
