"""What every user has wished for and been granted, and the fairness that follows from it.

With a[i,j] the seats granted, t[i,j] the rounds that user i took part in with j in their top N,
and t[i] all the rounds that they took part in:

    p[j] = sum_i a[i,j] / sum_i t[i,j]
    F[i] = (1 / t[i]) * sum_j (a[i,j] / p[j] - t[i,j])      (a service with p[j] = 0 adds nothing)
"""

from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from fairseat.core.past_counts import GRANTED, SERVICE, USER, WISHED, PastCounts
from fairseat.core.problem import NO_SERVICE
from fairseat.jit.kernels import kernel

# Past this many, the former pairs move to the past counts, where rounds no longer rewrite them.
MOST_FORMER = 1 << 20
# Rows of wishes are N wide up to this N, so that `random` draws the same for any lists.
LEAST_WIDTH = 20


def width_for(top_n: int, longest: int) -> int:
    """How wide rows of wishes are. An N far beyond the longest list must cost nothing."""
    return min(top_n, max(longest, LEAST_WIDTH))


@dataclass(eq=False)
class Counts:
    """Pairs on a user's current list sit in users x N arrays, pairs that left it in `former`.

    A pair's counts are those that stand there, plus any in `past`.
    """

    top_n: int
    listed: np.ndarray = field(metadata={"per": "user"})  # the services of the current top N
    granted: np.ndarray = field(metadata={"per": "user"})  # a[i,j]
    wished: np.ndarray = field(metadata={"per": "user"})  # t[i,j]
    attended: np.ndarray = field(metadata={"per": "user"})  # t[i]
    # F[i], and the mean F of those present, at the end of the user's own last round.
    last_fairness: np.ndarray = field(metadata={"per": "user"})
    last_mean: np.ndarray = field(metadata={"per": "user"})
    service_granted: np.ndarray = field(metadata={"per": "service"})
    service_wished: np.ndarray = field(metadata={"per": "service"})
    # What a seat is thought to cost in quality. Kept here for strategies that learn it.
    prices: np.ndarray = field(metadata={"per": "service"})
    former: np.ndarray
    rounds: int = 0
    latest_mean: float = 0.0
    past: PastCounts = field(default_factory=PastCounts)

    @classmethod
    def empty(cls, top_n: int) -> Self:
        width = width_for(top_n, 0)
        return cls(
            top_n=top_n,
            listed=np.empty((0, width), np.int32),
            granted=np.empty((0, width), np.int32),
            wished=np.empty((0, width), np.int32),
            attended=np.empty(0, np.int32),
            last_fairness=np.empty(0),
            last_mean=np.empty(0),
            service_granted=np.empty(0, np.int64),
            service_wished=np.empty(0, np.int64),
            prices=np.empty(0),
            former=np.empty((0, 4), np.int32),
        )

    @property
    def width(self) -> int:
        return self.listed.shape[1]

    def set_wishes(self, services: np.ndarray, n_services: int) -> None:
        """Make `services` the users' top N, adding new users and services and losing no count."""
        self._grow({"user": len(services), "service": n_services}, services.shape[1])
        if np.array_equal(self.listed, services):
            return
        before = self.listed
        pairs = np.empty((len(self.former) + services.size, 4), np.int32)
        pairs[: len(self.former)] = self.former
        self.listed = services.astype(np.int32)
        self.former = _relist(pairs, before, self.listed, self.granted, self.wished)
        self.spill()

    def spill(self) -> None:
        """Move the former pairs to the past counts, once they are many."""
        if len(self.former) > MOST_FORMER:
            self.past = self.past.extended(self.former, len(self.service_wished))
            self.former = np.empty((0, 4), np.int32)

    def rates(self, seats: np.ndarray | int = 0, demand: np.ndarray | int = 0) -> np.ndarray:
        """p[j], now or after a round with these seats and this demand."""
        return (self.service_granted + seats) / np.maximum(self.service_wished + demand, 1)

    def balances(self, rates: np.ndarray) -> np.ndarray:
        """t[i] * F[i] at the given p[j]: below 0 for users who are owed seats."""
        weights = seat_weights(rates)
        balances = _balances(self.listed, self.granted, self.wished, self.former, weights)
        self.past.add_balances(balances, weights)
        return balances

    def fairness(self) -> np.ndarray:
        """F[i], and 0 for users who have never taken part."""
        return self.balances(self.rates()) / np.maximum(self.attended, 1)

    def record(self, users: np.ndarray, granted: np.ndarray) -> np.ndarray:
        """Enter a round in which `users[r]` got the seats `granted[r]`; return everyone's F."""
        _count(
            users,
            granted,
            self.listed,
            self.granted,
            self.wished,
            self.attended,
            self.service_granted,
            self.service_wished,
        )
        self.rounds += 1
        return self.end_round(users)

    def amend(self, user: int, service: int, granted: int, wished: int) -> None:
        """Add to a pair's counts in the latest round, if it was a wish. Then call `end_round`."""
        for slot in np.flatnonzero(self.listed[user] == service):
            self.granted[user, slot] += granted
            self.wished[user, slot] += wished
            self.service_granted[service] += granted
            self.service_wished[service] += wished

    def end_round(self, users: np.ndarray) -> np.ndarray:
        """Note the F with which the latest round's users leave it, and return everyone's."""
        fairness = self.fairness()
        if len(users):
            present = slice(None) if len(users) == len(fairness) else users
            self.last_fairness[present] = theirs = fairness[present]
            self.latest_mean = float(theirs.sum()) / len(users)
            self.last_mean[present] = self.latest_mean
        return fairness

    def counts_of(self, user: int) -> tuple[np.ndarray, np.ndarray]:
        """One user's a[i,j] and t[i,j], by service."""
        current = np.column_stack([self.listed[user], self.granted[user], self.wished[user]])
        former = self.former[self.former[:, USER] == user, SERVICE:]
        services, granted, wished = np.concatenate(
            [current[current[:, 0] != NO_SERVICE], former, *self.past.pairs_of(user)]
        ).T
        size = len(self.service_wished)
        return np.bincount(services, granted, size), np.bincount(services, wished, size)

    def without(self, kept: np.ndarray) -> Self:
        """Only the users marked, renumbered. The services' sums stay, and so does the others' F."""
        former = self.former[kept[self.former[:, USER]]]
        former[:, USER] = (np.cumsum(kept) - 1)[former[:, USER]]
        by_user = {
            column.name: getattr(self, column.name)[kept]
            for column in fields(self)
            if column.metadata.get("per") == "user"
        }
        past = self.past.without(np.flatnonzero(~kept))
        return replace(self, **by_user, former=former, past=past)

    def _grow(self, sizes: dict[str, int], width: int) -> None:
        for column in fields(self):
            if "per" in column.metadata:
                old = getattr(self, column.name)
                blank = NO_SERVICE if column.name == "listed" else 0
                shape = (sizes[column.metadata["per"]], width)[: old.ndim]
                new = np.full(shape, blank, old.dtype)
                new[tuple(map(slice, old.shape))] = old
                setattr(self, column.name, new)


def padded(values: np.ndarray, size: int) -> np.ndarray:
    """A copy, with zeros for new users or services."""
    return np.concatenate([values, np.zeros(size - len(values), values.dtype)])


def seat_weights(rates: np.ndarray) -> np.ndarray:
    """1 / p[j]: what one seat adds to a balance. 0 for a service that never had a seat."""
    return 1 / np.where(rates > 0, rates, np.inf)


@kernel
def _relist(
    pairs: np.ndarray,
    before: np.ndarray,
    listed: np.ndarray,
    granted: np.ndarray,
    wished: np.ndarray,
) -> np.ndarray:
    """Move the counts from the slots of `before` to those of `listed`, and return the rest.

    `pairs` has the former pairs, and then room for one from each slot.
    """
    n_users, top_n = listed.shape
    count = len(pairs) - listed.size
    for user in range(n_users):
        changed = False
        for slot in range(top_n):
            changed |= before[user, slot] != listed[user, slot]
        for slot in range(top_n if changed else 0):
            if wished[user, slot] > 0:
                pairs[count, USER], pairs[count, SERVICE] = user, before[user, slot]
                pairs[count, GRANTED] = granted[user, slot]
                pairs[count, WISHED] = wished[user, slot]
                count += 1
            granted[user, slot] = wished[user, slot] = 0
    unlisted = 0
    for row in range(count):
        user, found = pairs[row, USER], False
        for slot in range(top_n):
            if listed[user, slot] == pairs[row, SERVICE]:
                granted[user, slot] = pairs[row, GRANTED]
                wished[user, slot] = pairs[row, WISHED]
                found = True
        if not found:
            for column in range(4):
                pairs[unlisted, column] = pairs[row, column]
            unlisted += 1
    return pairs[:unlisted].copy()


@kernel
def _balances(
    listed: np.ndarray,
    granted: np.ndarray,
    wished: np.ndarray,
    former: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    balances = np.empty(len(listed))
    for user in range(len(listed)):
        balance = 0.0
        for slot in range(listed.shape[1]):
            service = listed[user, slot]
            if service != NO_SERVICE and weights[service] > 0:
                balance += granted[user, slot] * weights[service] - wished[user, slot]
        balances[user] = balance
    for row in range(len(former)):
        weight = weights[former[row, SERVICE]]
        if weight > 0:
            balances[former[row, USER]] += former[row, GRANTED] * weight - former[row, WISHED]
    return balances


@kernel
def _count(
    users: np.ndarray,
    seated: np.ndarray,
    listed: np.ndarray,
    granted: np.ndarray,
    wished: np.ndarray,
    attended: np.ndarray,
    service_granted: np.ndarray,
    service_wished: np.ndarray,
) -> None:
    for row, user in enumerate(users):
        attended[user] += 1
        for slot in range(listed.shape[1]):
            service = listed[user, slot]
            if service != NO_SERVICE:
                granted[user, slot] += seated[row, slot]
                wished[user, slot] += 1
                service_granted[service] += seated[row, slot]
                service_wished[service] += 1
