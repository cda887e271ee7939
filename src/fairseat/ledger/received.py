"""What each user has received over the rounds, under whichever strategy."""

from typing import NamedTuple, Self

import numpy as np

from fairseat.core.counts import padded
from fairseat.strategies.even.weights import Record, lag_change, record_round


class Received(NamedTuple):
    """All by user. A round whose satisfaction is NaN counts in none of them."""

    satisfaction: np.ndarray  # summed over the rounds
    rounds: np.ndarray
    places: np.ndarray
    without: np.ndarray  # the rounds in which they got no place at all
    lags: np.ndarray  # how far they have lately been behind, which gives their weight in `even`
    earlier_lags: np.ndarray  # the same before the latest round, for a cancellation

    @classmethod
    def nothing(cls, users: int) -> Self:
        return cls(*(np.zeros(users, kind) for kind in ("f8", "i4", "i4", "i4", "f8", "f8")))

    def means(self) -> np.ndarray:
        """Each user's satisfaction. NaN for one who has no counted round."""
        means = self.satisfaction / np.where(self.rounds > 0, self.rounds, np.nan)
        return means.clip(0, 1)  # Taking a cancelled place off again leaves rounding errors.

    def copy(self, users: int) -> Self:
        return type(self)._make(padded(column, users) for column in self)

    def add_round(
        self,
        users: np.ndarray,
        satisfaction: np.ndarray,
        lengths: np.ndarray,
        priorities: np.ndarray | None,
        groups: np.ndarray | None,
    ) -> None:
        self.earlier_lags[:] = self.lags
        record = Record(self.satisfaction, self.rounds, self.lags)
        record_round(record, users, satisfaction, priorities, groups)
        self._count_places(users, satisfaction, lengths, 1)

    def amend_round(
        self,
        users: np.ndarray,
        before: tuple[np.ndarray, np.ndarray],
        after: tuple[np.ndarray, np.ndarray],
    ) -> None:
        """Change the latest round's satisfaction and lengths of lists, for all of its users."""
        for sign, (satisfaction, lengths) in ((-1, before), (1, after)):
            self.satisfaction[users] += sign * np.nan_to_num(satisfaction)
            self.rounds[users] += sign * ~np.isnan(satisfaction)
            self._count_places(users, satisfaction, lengths, sign)
        if not np.isnan(before[0]).all():
            lags = self.lags[users] + lag_change(before[0], after[0], self.rounds[users])
            self.lags[users] = np.where(np.isnan(lags), self.earlier_lags[users], lags)

    def _count_places(
        self, users: np.ndarray, satisfaction: np.ndarray, lengths: np.ndarray, sign: int
    ) -> None:
        counted = ~np.isnan(satisfaction)
        self.places[users] += sign * counted * lengths
        self.without[users] += sign * (counted & (lengths == 0))
