"""All that earlier rounds mean for the next one, and how a round's lists are added to it."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from fairseat.core.counts import Counts, padded
from fairseat.core.problem import NO_SERVICE, Ranked
from fairseat.core.received import Receipts, Received
from fairseat.core.satisfaction import satisfaction
from fairseat.strategies.even.turns import lottery_chances, turns_after
from fairseat.strategies.even.weights import lags_after, shifts_of


class Accounts(NamedTuple):
    counts: Counts
    received: Received
    left_empty: np.ndarray  # by user: the places that they were left short of

    @classmethod
    def empty(cls, top_n: int) -> Self:
        return cls(Counts.empty(top_n), Received.nothing(0), np.zeros(0, np.int32))

    def with_wishes(self, wishes: np.ndarray, n_services: int) -> Self:
        """A copy in which to count a round. `wishes` has everyone's top N, new users last."""
        counts = replace(self.counts)
        counts.set_wishes(wishes, n_services)  # It replaces every array that a round writes to.
        users = len(wishes)
        return type(self)(counts, self.received.copy(users), padded(self.left_empty, users))

    def add_lists(
        self,
        receipts: Receipts,
        priorities: np.ndarray | None = None,
        groups: np.ndarray | None = None,
        given_back: np.ndarray | int = 0,
    ) -> None:
        """`priorities` and `groups` are by user, and `given_back` by row of the receipts."""
        received = self.received
        received.earlier_lags[:], received.earlier_turns[:] = received.lags, received.turns
        self._add(receipts, given_back, 1)
        received.shifts[receipts.users] = shifts_of(received, receipts, priorities, groups)
        self._note_what_is_owed(receipts)

    def amend_lists(
        self, old: Receipts, new: Receipts, given_back: tuple[np.ndarray, np.ndarray]
    ) -> None:
        """Count the latest round as if it had given the new lists in place of the old."""
        self._add(old, given_back[0], -1)
        self._add(new, given_back[1], 1)
        self._note_what_is_owed(new)

    def _add(self, receipts: Receipts, given_back: np.ndarray | int, sign: int) -> None:
        self.received.add(receipts, sign)
        wished = (self.counts.listed != NO_SERVICE).sum(axis=1, dtype=np.int32)[receipts.users]
        empty = np.maximum(wished - receipts.lengths - given_back, 0)
        self.left_empty[receipts.users] += sign * empty

    def _note_what_is_owed(self, receipts: Receipts) -> None:
        self.received.lags[receipts.users] = lags_after(self.received, receipts)
        self.received.turns[receipts.users] = turns_after(self.received, receipts)


def receipts_of(
    users: np.ndarray, ranked: Ranked, places: np.ndarray, capacities: np.ndarray
) -> Receipts:
    """What these lists give. All but `capacities` have a row for each of `users`."""
    firsts = places[:, 0] >= 0
    firsts[firsts] = ranked.scores[places[firsts, 0]] == ranked.scores[ranked.starts[firsts]]
    return Receipts(
        users,
        (places >= 0).sum(axis=1, dtype=np.int32),
        satisfaction(ranked, places),
        firsts,
        lottery_chances(ranked, capacities),
    )
