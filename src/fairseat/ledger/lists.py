"""The lists that one round handed out."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fairseat.core.past_counts import Arrays


class Lists(NamedTuple):
    """One list after another, by rising user number: `users[r]` has the next `lengths[r]`."""

    users: np.ndarray
    lengths: np.ndarray
    services: np.ndarray
    scores: np.ndarray
    original_positions: np.ndarray

    @classmethod
    def read(cls, arrays: Arrays) -> Self:
        """From the narrow types in which they may be stored."""
        kinds = {name: float if name == "scores" else np.int32 for name in cls._fields}
        return cls(*(arrays[name].astype(kind, copy=False) for name, kind in kinds.items()))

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

    def services_of(self, user: int) -> np.ndarray | None:
        """None for a user who took no part."""
        row = int(np.searchsorted(self.users, np.int32(user)))
        if row == len(self.users) or self.users[row] != user:
            return None
        first = self.lengths[:row].sum()
        return self.services[first : first + self.lengths[row]]

    def without(self, kept: np.ndarray) -> Self:
        """Only the users marked, renumbered."""
        rows = kept[self.users]
        entries = np.repeat(rows, self.lengths)
        users = (np.cumsum(kept, dtype=np.int32) - 1)[self.users[rows]]
        return type(self)(users, self.lengths[rows], *(column[entries] for column in self[2:]))
