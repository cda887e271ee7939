"""The lists that one round handed out."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fairseat.core.past_counts import Arrays
from fairseat.core.problem import NO_SERVICE

NO_CANCELLATIONS = np.empty((0, 2), np.int32)


class Lists(NamedTuple):
    """One list after another, by rising user number: `users[r]` has the next `lengths[r]`."""

    users: np.ndarray
    lengths: np.ndarray
    services: np.ndarray
    scores: np.ndarray
    original_positions: np.ndarray
    satisfaction: np.ndarray  # by user; NaN where the round does not count for them
    cancelled: np.ndarray  # rows of user and service, which is NO_SERVICE for one who withdrew

    @classmethod
    def read(cls, arrays: Arrays) -> Self:
        """From the narrow types in which they may be stored."""
        stored = dict(arrays)
        lacking = {
            "satisfaction": np.full(len(stored["users"]), np.nan),
            "cancelled": NO_CANCELLATIONS,
        }
        stored = lacking | stored  # Formats 1 and 2 had neither.
        return cls._make(
            stored[name].astype(
                float if name in ("scores", "satisfaction") else np.int32, copy=False
            )
            for name in cls._fields
        )

    def table(self, user_ids: pd.Index, service_ids: pd.Index) -> pd.DataFrame:
        firsts = np.repeat(np.cumsum(self.lengths) - self.lengths, self.lengths)
        return pd.DataFrame(
            {
                "user": user_ids[np.repeat(self.users, self.lengths)],
                "position": np.arange(1, len(firsts) + 1) - firsts,
                "service": service_ids[self.services],
                "score": self.scores.copy(),
                "original_position": self.original_positions.astype(np.int64),
            },
            copy=False,
        )

    def short(self, top_n: int) -> int:
        return int((self.lengths < top_n).sum())

    def row_of(self, user: int) -> int | None:
        """None for a user who took no part."""
        row = int(np.searchsorted(self.users, np.int32(user)))
        return row if row < len(self.users) and self.users[row] == user else None

    def entries_of(self, row: int) -> slice:
        first = self.lengths[:row].sum()
        return slice(first, first + self.lengths[row])

    def services_of(self, user: int) -> np.ndarray | None:
        row = self.row_of(user)
        return None if row is None else self.services[self.entries_of(row)]

    def with_row(
        self, row: int, services: list, scores: list, original_positions: list, satisfaction: float
    ) -> Self:
        def put(column: np.ndarray, where: slice, new: list) -> np.ndarray:
            parts = column[: where.start], np.array(new, column.dtype), column[where.stop :]
            return np.concatenate(parts)

        entries, own = self.entries_of(row), slice(row, row + 1)
        return self._replace(
            lengths=put(self.lengths, own, [len(services)]),
            services=put(self.services, entries, services),
            scores=put(self.scores, entries, scores),
            original_positions=put(self.original_positions, entries, original_positions),
            satisfaction=put(self.satisfaction, own, [satisfaction]),
        )

    def without(self, kept: np.ndarray) -> Self:
        """Only the users marked, renumbered."""
        rows = kept[self.users]
        entries = np.repeat(rows, self.lengths)
        numbers = np.cumsum(kept, dtype=np.int32) - 1
        cancelled = self.cancelled[kept[self.cancelled[:, 0]]]
        cancelled[:, 0] = numbers[cancelled[:, 0]]
        return type(self)._make(
            [
                *(numbers[self.users[rows]], self.lengths[rows]),
                *(self.services[entries], self.scores[entries], self.original_positions[entries]),
                *(self.satisfaction[rows], cancelled),
            ]
        )

    def given_back(self) -> np.ndarray:
        """By row: how many places the user has cancelled."""
        users = self.cancelled[self.cancelled[:, 1] != NO_SERVICE, 0]
        return np.bincount(np.searchsorted(self.users, users), minlength=len(self.users))
