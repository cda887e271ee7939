"""What the rules would allow each user if nobody else came, other than their party.

A choice that the rules bar counts as never listed. So does a seat that is fixed or was cancelled,
which also takes one of the user's places.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairseat.core.problem import Ranked
from fairseat.core.satisfaction import place_values
from fairseat.rules.bounds import RuledRound, ones_at
from fairseat.rules.highs import Programme, in_background, maximise_each

NO_PAIRS = np.empty(0, np.int64)


class Prospects(NamedTuple):
    ranked: Ranked  # the candidates that are open to each user
    pairs: np.ndarray  # the same, user after user
    values: np.ndarray  # of each pair, as for satisfaction
    places: np.ndarray  # by user: how many are still to be given
    ideals: np.ndarray  # by user: the value of the best list

    def satisfaction(self, round_: RuledRound, lists: np.ndarray) -> np.ndarray:
        """NaN for a user who had nothing to gain."""
        values = self.values * np.isin(self.pairs, round_.pairs_in(lists))
        ideals = np.where(self.ideals > 0, self.ideals, np.nan)
        return np.minimum(round_.by_user(self.pairs, values) / ideals, 1.0)

    def firsts(self, round_: RuledRound, lists: np.ndarray) -> np.ndarray:
        """By user: whether the list has a first choice, which alone has the value 1."""
        held = np.isin(self.pairs, round_.pairs_in(lists))
        return round_.by_user(self.pairs[held & (self.values == 1)]) > 0


def prospects_of(round_: RuledRound, cancelled: np.ndarray = NO_PAIRS) -> Prospects:
    """Capacities, minimums and each `least` are set aside."""
    pairs, spent = round_.pairs_with(), np.union1d(round_.fixed, cancelled)
    bounds, users, n_users = round_.bounds_on(pairs), round_.split(pairs)[0], len(round_.users)
    choices = bounds.choices()
    bounds = bounds.only(~bounds.or_none & (bounds.keys != "capacity"))
    # Each user chooses for their whole party, under their own copy of every bound.
    entries = (bounds.pairs @ choices @ choices.T).tocoo()
    copies = entries.row.astype(np.int64) * n_users + users[entries.col]
    copies, rows = np.unique(copies, return_inverse=True)
    matrix = sparse.csr_array((entries.data, (rows, entries.col)), (len(copies), len(pairs)))
    forced = choices @ (np.isin(pairs, round_.fixed) @ choices) > 0
    room = np.maximum(bounds.most[copies // max(n_users, 1)] - matrix @ forced, 0)

    places = np.maximum(round_.places - round_.by_user(spent), 0)
    is_open = choices.sum(axis=1) > 0
    is_open[entries.col[entries.data > room[rows]]] = False
    open_ = np.flatnonzero((is_open | forced) & ~np.isin(pairs, spent) & (places[users] > 0))
    open_ = open_[open_ < len(round_.listed)]
    lengths, at = round_.by_user(pairs[open_]), round_.candidates[open_]
    stops = lengths.cumsum()
    ranked = Ranked(stops - lengths, stops, round_.ranked.services[at], round_.ranked.scores[at])
    values = place_values(ranked, 1)  # With one place the ideal is 1, so nothing is divided.

    ideals = np.minimum(lengths, 1.0)
    if len(several := np.flatnonzero(places[users[open_]] > 1)):
        own, count = open_[several], len(several)
        lists = ones_at(users[own], np.arange(count), n_users, count)
        limits = sparse.vstack([matrix[:, own] * ~forced[own], lists], "csr", dtype=float)
        most = np.concatenate([room, places], dtype=float)
        programme = Programme(values[several], limits, np.zeros(len(most)), most, np.ones(count))
        best = lists @ (values[several] * in_background(maximise_each, programme, users[own]))
        ideals = np.where(places > 1, best, ideals)
    return Prospects(ranked, pairs[open_], values, places, ideals)
