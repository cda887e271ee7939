"""The cheapest flow through a network, under several objectives in strict order.

Weighting the objectives into one cost would overflow the solver's integers or blur their order.
Instead each is solved alone, and the solver's node prices then tell which arcs carry the same flow
in all of its optima. Those arcs are settled, and the next objective moves only the others.
"""

from functools import partial
from math import frexp, ldexp

import numpy as np
from pylmcf import pylmcf_cpp as lemon

from fairseat.filling.estimates import estimate_prices
from fairseat.filling.interruptible import interruptibly

# The cost of a path through all nodes gets this many bits, which leaves room for sums of prices.
PATH_BITS = 56
# From this many arcs on, the solver may take seconds.
SLOW = 200_000
# From this many on, it gets a head start. That can pick another of several equally good flows.
LARGE = 1_000_000


class Network:
    """Node v sends out `supplies[v]` more than it takes in; an arc carries 0 to `limits[arc]`.

    The last node is the sink.
    """

    def __init__(
        self, supplies: np.ndarray, tails: np.ndarray, heads: np.ndarray, limits: np.ndarray
    ) -> None:
        self.flows = np.zeros(len(tails), np.int64)
        self._supplies = supplies.astype(np.int64)
        # The arcs that are not settled yet.
        self._open = np.arange(len(tails))
        self._tails, self._heads, self._limits = (
            column.astype(np.int64, copy=False) for column in (tails, heads, limits)
        )

    @property
    def is_large(self) -> bool:
        return len(self._open) >= LARGE

    def close_if_needless(self, arcs: np.ndarray) -> bool:
        """Settle these arcs as empty if some flow does without them, and say whether one does.

        Only a later `minimise` finds that flow.
        """
        from scipy.sparse import csgraph, csr_array  # Small networks are spared the import.

        kept, source = ~arcs[self._open], len(self._supplies)
        senders, takers = np.flatnonzero(self._supplies > 0), np.flatnonzero(self._supplies < 0)
        tails = np.concatenate([self._tails[kept], np.full(len(senders), source), takers])
        heads = np.concatenate([self._heads[kept], senders, np.full(len(takers), source + 1)])
        limits = [self._limits[kept], self._supplies[senders], -self._supplies[takers]]
        ends = tails.astype(np.int32), heads.astype(np.int32)
        graph = csr_array((np.concatenate(limits).astype(np.int32), ends), (source + 2,) * 2)
        most = interruptibly(lambda: csgraph.maximum_flow(graph, source, source + 1).flow_value)
        if most < self._supplies[senders].sum():
            return False
        self.flows[arcs] = 0
        self._settle_all_but(kept)
        return True

    def minimise(self, costs: np.ndarray, unit: float = 1.0, *, simplex: bool = False) -> None:
        """Of the flows that are best by all earlier costs, keep those that are best by these.

        Costs count to within `unit`, however large the largest is: the solver gets their leading
        bits, and then the next bits for the arcs that those left in doubt. That needs `simplex`:
        the other method, cost scaling, multiplies costs by the nodes and is for small ones only.
        """
        nodes = len(self._supplies)
        finest = frexp(unit)[1] - 1
        costs = costs[self._open].astype(float)
        while len(costs):
            exponent = max(frexp(np.abs(costs).max())[1] - PATH_BITS + nodes.bit_length(), finest)
            leading = np.trunc(np.ldexp(costs, -exponent))
            rest = costs - leading * ldexp(1, exponent)
            reduced = self._solve(leading.astype(np.int64), simplex)
            if exponent == finest or not rest.any():
                self._settle_all_but(reduced == 0)
                return
            # The rest changes the cost of a cycle by less than 1 for each node on it.
            in_doubt = np.abs(reduced) < nodes
            self._settle_all_but(in_doubt)
            costs = reduced[in_doubt] * ldexp(1, exponent) + rest[in_doubt]

    def _solve(self, costs: np.ndarray, simplex: bool) -> np.ndarray:
        """Set the open arcs' flows, and return their costs less the difference in node prices."""
        tails, heads, limits = self._tails, self._heads, self._limits
        # LEMON takes no negative cost. A node that only sends can have all its costs raised alike;
        # any other such arc starts full, and is turned round so that flow can be taken back.
        least = np.zeros(len(self._supplies), np.int64)
        np.minimum.at(least, tails, costs)
        least[heads] = 0
        costs = costs - least[tails]
        if simplex and self.is_large:
            # This adds the same to the cost of every flow, and starts the likely arcs full.
            prices = estimate_prices(self._supplies, tails, heads, limits, costs)
            costs = costs + prices[tails] - prices[heads]
        turned = costs < 0
        supplies = self._supplies - self._sent(limits * turned)
        starts, ends = np.where(turned, heads, tails), np.where(turned, tails, heads)

        order = np.argsort(starts * len(supplies) + ends, kind="stable")  # LEMON insists on it.
        arcs = (column[order] for column in (starts, ends, limits, np.abs(costs)))
        solver = lemon.lmcf if simplex else lemon.lmcf_cost_scaling
        flows = np.empty(len(order), np.int64)
        solve = partial(solver, supplies, *arcs, return_potentials=True)
        flows[order], prices = interruptibly(solve) if len(order) >= SLOW else solve()
        self.flows[self._open] = np.where(turned, limits - flows, flows)
        return costs + prices[tails] - prices[heads]

    def _settle_all_but(self, kept: np.ndarray) -> None:
        self._supplies -= self._sent(self.flows[self._open] * ~kept)
        self._open, self._tails, self._heads, self._limits = (
            column[kept] for column in (self._open, self._tails, self._heads, self._limits)
        )

    def _sent(self, flows: np.ndarray) -> np.ndarray:
        nodes = len(self._supplies)
        sent = np.bincount(self._tails, flows, nodes) - np.bincount(self._heads, flows, nodes)
        return sent.astype(np.int64)
