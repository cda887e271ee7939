"""The lists that bring the highest sum of weight x satisfaction within the capacities."""

from typing import NamedTuple

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.core.round import Lots
from fairseat.strategies.even.offers import Offers, make_offers, places_of
from fairseat.strategies.even.pricing import match_by_prices

# A round with up to this many candidates in all is solved exactly.
MOST_EXACT = 50_000
# The exact solver counts gains to this many bits, which leaves room for sums along its paths.
GAIN_BITS = 44
# A lighter weight, as a share of the heaviest, would have too few of those bits.
LIGHTEST = 1e-8


class Matching(NamedTuple):
    places: np.ndarray  # users x N, as `fill_lists` returns them
    prices: np.ndarray  # by service: what one more seat would add to the sum


def match(
    ranked: Ranked,
    weights: np.ndarray,
    capacities: np.ndarray,
    top_n: int,
    rng: np.random.Generator,
    lots: Lots | None = None,
) -> Matching:
    """Weights must be positive. `rng` settles all ties: by position, unless there are `lots`."""
    size = (ranked.stops - ranked.starts).sum()
    if size == 0:
        return Matching(np.full((len(weights), top_n), -1), np.zeros(len(capacities)))
    heaviest = weights.max()
    offers = make_offers(ranked, top_n, np.maximum(weights / heaviest, LIGHTEST), rng, lots)
    if size <= MOST_EXACT:
        held, prices = _match_exactly(offers, capacities, top_n)
    else:
        held, prices = match_by_prices(offers, capacities, top_n)
    return Matching(places_of(ranked, offers, held), prices * heaviest)


def _match_exactly(
    offers: Offers, capacities: np.ndarray, top_n: int
) -> tuple[np.ndarray, np.ndarray]:
    """The cheapest flow of N places from each row to a sink, through a service or left empty."""
    from pylmcf import pylmcf_cpp as lemon  # Large rounds never need the solver.

    n_rows, n_offers = len(offers.rows), len(offers.gains)
    rows = np.repeat(np.arange(n_rows), np.diff(offers.starts))
    # In the order in which they are offered, for their numbers must settle no tie.
    listed = offers.services[np.sort(np.unique(offers.services, return_index=True)[1])]
    sink = n_rows + len(listed)
    node_of = np.full(len(capacities), sink)
    node_of[listed] = np.arange(n_rows, sink)
    # LEMON takes no negative cost, so a place costs what it falls short of the highest gain.
    full = 2**GAIN_BITS
    shortfalls = full - np.ceil(offers.gains.astype(float) * full).astype(np.int64)

    tails = np.concatenate([rows, np.arange(sink)])
    heads = np.concatenate([node_of[offers.services], np.full(sink, sink)])
    limits = np.concatenate([np.ones_like(rows), np.full(n_rows, top_n), capacities[listed]])
    costs = np.concatenate([shortfalls, np.full(n_rows, full), np.zeros(len(listed), np.int64)])
    supplies = np.repeat([top_n, 0, -top_n * n_rows], [n_rows, len(listed), 1])
    order = np.lexsort((heads, tails))  # LEMON insists on it.
    arcs = (column[order] for column in (tails, heads, limits, costs))
    flows = np.empty(len(order), np.int64)
    flows[order], potentials = lemon.lmcf(supplies, *arcs, return_potentials=True)

    chosen = np.flatnonzero(flows[:n_offers])
    held = np.full((n_rows, top_n), -1)
    held[np.arange(top_n) < np.bincount(rows[chosen], minlength=n_rows)[:, None]] = chosen
    return held, np.maximum(potentials[sink] - potentials[node_of], 0) / full
