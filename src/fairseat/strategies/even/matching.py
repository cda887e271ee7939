"""The lists that bring the highest sum of gains within the capacities."""

from typing import NamedTuple

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.core.round import Lots
from fairseat.strategies.even.gains import Gains
from fairseat.strategies.even.offers import Offers, make_offers, places_of
from fairseat.strategies.even.pricing import match_by_prices

# A round with up to this many candidates in all is solved exactly.
MOST_EXACT = 50_000
# The exact solver counts gains to this many bits, which leaves room for sums along its paths.
GAIN_BITS = 44


class Matching(NamedTuple):
    places: np.ndarray  # users x N, as `fill_lists` returns them
    prices: np.ndarray  # by service: what one more seat would add to the sum


def match(
    ranked: Ranked,
    gains: Gains,
    capacities: np.ndarray,
    rng: np.random.Generator,
    lots: Lots | None = None,
    seat_all: bool = False,
) -> Matching:
    """Gains must be positive. `rng` settles all ties: by position, unless there are `lots`.

    With `seat_all`, as many users as can be get a place, whatever that does to the sum.
    """
    if not len(gains.candidates):
        return Matching(np.full(gains.places.shape, -1), np.zeros(len(capacities)))
    offers = make_offers(ranked, gains, rng, lots)
    solve = _match_exactly if len(offers.gains) <= MOST_EXACT else match_by_prices
    held, prices = solve(offers, capacities, seat_all)
    return Matching(places_of(ranked, offers, held), prices)


def _match_exactly(
    offers: Offers, capacities: np.ndarray, seat_all: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The cheapest flow of each row's places to a sink, through a service or left empty."""
    from pylmcf import pylmcf_cpp as lemon  # Large rounds never need the solver.

    (n_rows, top_n), n_offers = offers.place_gains.shape, len(offers.gains)
    rows, wanted = np.repeat(np.arange(n_rows), np.diff(offers.starts)), np.diff(offers.starts)
    wanted = np.minimum(wanted, top_n)
    empty_rows, slots = np.nonzero(np.arange(top_n) < wanted[:, None])
    # In the order in which they are offered, for their numbers must settle no tie.
    listed = offers.services[np.sort(np.unique(offers.services, return_index=True)[1])]
    sink = n_rows + len(listed)
    node_of = np.full(len(capacities), sink)
    node_of[listed] = np.arange(n_rows, sink)

    # LEMON takes no negative cost, so a place costs what it falls short of the highest gain.
    highest = float(offers.gains.max())
    if_empty = highest + offers.place_gains[empty_rows, slots].astype(float)
    if seat_all:  # To make room, each service may have to pass one user on.
        if_empty[slots == 0] += if_empty.max() * (len(listed) + 1)
    unit = 2**GAIN_BITS / if_empty.max()
    costs = np.concatenate([highest - offers.gains.astype(float), if_empty, np.zeros(len(listed))])
    costs = np.concatenate([np.floor(costs[:n_offers] * unit), np.ceil(costs[n_offers:] * unit)])

    tails = np.concatenate([rows, empty_rows, np.arange(n_rows, sink)])
    heads = np.concatenate([node_of[offers.services], np.full(len(tails) - n_offers, sink)])
    limits = np.concatenate([np.ones(n_offers + len(slots), np.int64), capacities[listed]])
    supplies = np.concatenate([wanted, np.zeros(len(listed), np.int64), [-wanted.sum()]])
    order = np.lexsort((heads, tails))  # LEMON insists on it.
    arcs = (column[order] for column in (tails, heads, limits, costs.astype(np.int64)))
    flows = np.empty(len(order), np.int64)
    flows[order], potentials = lemon.lmcf(supplies, *arcs, return_potentials=True)

    chosen = np.flatnonzero(flows[:n_offers])
    held = np.full((n_rows, top_n), -1)
    held[np.arange(top_n) < np.bincount(rows[chosen], minlength=n_rows)[:, None]] = chosen
    return held, np.maximum(potentials[sink] - potentials[node_of], 0) / unit
