"""What past rounds say about who will come to the next one."""

from typing import NamedTuple, Self

import numpy as np

from fairseat.core.counts import padded

# The weight of the latest round in a user's presence and lateness.
LEARNING_RATE = 0.2
ROUNDS_KEPT = 28
LONGEST_CYCLE = 7
# After a round of this many users, a served round of one is taken for a mistyped id.
BUSY = 10


class Forecast(NamedTuple):
    visitors: np.ndarray  # how many came to each of the latest rounds
    presence: np.ndarray  # by user: the share of recent rounds that they came to
    unforeseen: np.ndarray  # by service: wishes, for each request, that were on no expected list
    newcomers: int  # how many of the latest round's users were not known before it
    lateness: np.ndarray  # by user: when in a served round they come, up to 1; 0 if unknown

    @classmethod
    def unknown(cls) -> Self:
        none = np.empty(0, np.float32)
        return cls(np.empty(0, np.int64), none, none, 0, none)

    def expected_visitors(self) -> int | None:
        """The count of one cycle ago, for the length of cycle that would have erred least."""
        visitors = self.visitors
        if not len(visitors):
            return None
        cycles = range(1, min(LONGEST_CYCLE, len(visitors) // 2) + 1)
        errors = [np.abs(visitors[cycle:] - visitors[:-cycle]).mean() for cycle in cycles]
        return int(visitors[-1 - int(np.argmin(errors or [0]))])

    def chances(self, n_users: int) -> np.ndarray:
        """How likely each user is to come. Those never seen share the latest round's newcomers."""
        unseen = n_users - len(self.presence)
        chance = (self.newcomers + 1) / max(unseen, 1) if len(self.visitors) else 1
        return np.append(self.presence, np.full(unseen, min(chance, self._usual())))

    def after(
        self,
        users: np.ndarray,
        n_users: int,
        unforeseen: np.ndarray | None = None,
        arrival: np.ndarray | None = None,
    ) -> Self:
        """Learn from a round.

        If it was served, `unforeseen` counts wishes by service, and `arrival` says how many came
        before each of `users`.
        """
        mistyped = unforeseen is not None and len(users) == 1 and self.visitors[-1:].sum() >= BUSY
        if mistyped or not len(users):
            return self
        known = len(self.presence)
        presence = np.append(self.presence, np.full(n_users - known, self._usual(), np.float32))
        presence *= 1 - LEARNING_RATE
        presence[users] += LEARNING_RATE
        lateness = self.lateness
        if arrival is not None:
            lateness = padded(lateness, n_users)
            rates = np.where(lateness[users] > 0, LEARNING_RATE, 1)
            lateness[users] += rates * ((arrival + 1) / (arrival.max() + 1) - lateness[users])
        return type(self)(
            np.append(self.visitors, len(users))[-ROUNDS_KEPT:],
            presence,
            self.unforeseen if unforeseen is None else (unforeseen / len(users)).astype(np.float32),
            int((users >= known).sum()),
            lateness,
        )

    def without(self, stays: np.ndarray) -> Self:
        presence, lateness = (own[stays[: len(own)]] for own in (self.presence, self.lateness))
        return self._replace(presence=presence, lateness=lateness)

    def _usual(self) -> float:
        return float(self.presence.mean()) if len(self.presence) else 1.0
