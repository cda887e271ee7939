"""One round as a strategy sees it, and the two interfaces that a strategy may implement."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairseat.core.counts import Counts
from fairseat.core.problem import NO_SERVICE, Ranked, Wishes
from fairseat.core.received import Received
from fairseat.core.seeding import stream
from fairseat.jit.kernels import kernel


class Round:
    """The users present, in the order that breaks ties, and what they wish for."""

    def __init__(self, wishes: Wishes, counts: Counts, users: np.ndarray, seed: int) -> None:
        self._wishes = wishes
        self._seed = seed
        self.counts = counts
        self.users = users
        self.services = self.of_present(wishes.services)
        self.demand = count_wishes(self.services, len(wishes.capacities))
        self.seats = np.minimum(wishes.capacities, self.demand)
        # Every strategy fills all wanted seats, so the round's closing p[j] is known beforehand.
        self.rates = counts.rates(self.seats, self.demand)

    def of_present(self, by_user: np.ndarray) -> np.ndarray:
        """The rows of the users present. Not always a copy, so do not write to it."""
        return by_user if len(self.users) == len(by_user) else by_user.take(self.users, 0)

    @cached_property
    def worth(self) -> np.ndarray:
        """What each wish adds to quality. Asking for it is an error unless scores are positive."""
        return self.of_present(self._wishes.worth)

    @cached_property
    def rng(self) -> np.random.Generator:
        """Depends on the seed and the round's number alone, so a stored ledger resumes exactly."""
        return stream(self._seed, "strategy", self.counts.rounds)

    def play(self, strategy: "Strategy") -> tuple[np.ndarray, np.ndarray]:
        """Have the seats granted, and count them. Returns them, and everyone's F."""
        granted = strategy.grant(self)
        return granted, self.counts.record(self.users, granted)


class Strategy(ABC):
    """Decides who is seated. All that it needs to remember must be in the counts."""

    @abstractmethod
    def grant(self, round_: Round) -> np.ndarray:
        """Booleans shaped like `round_.services` that grant exactly `round_.seats`."""


class Lots(NamedTuple):
    """A random number for each user and for each service. Only their order counts."""

    users: np.ndarray
    services: np.ndarray


class ListRound(NamedTuple):
    """One round as a strategy that chooses whole lists sees it."""

    # With a row for each user who is present.
    users: np.ndarray  # their numbers in `received`
    ranked: Ranked
    priorities: np.ndarray | None

    capacities: np.ndarray
    top_n: int
    received: Received
    seed: int
    number: int  # of the rounds before it
    lots: Callable[[], Lots | None]


class ListStrategy(ABC):
    """Chooses whole lists from all candidates, which leaves nothing to fill."""

    @abstractmethod
    def choose(self, round_: ListRound) -> np.ndarray:
        """Users x N places, as `fill_lists` returns them, within the capacities."""


@kernel
def count_wishes(services: np.ndarray, n_services: int) -> np.ndarray:
    demand = np.zeros(n_services, np.int64)
    for service in services.ravel():
        if service != NO_SERVICE:
            demand[service] += 1
    return demand
