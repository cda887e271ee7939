"""What a ledger holds: the counts, the ids that they belong to, and the latest rounds' lists.

A `Ledger` never changes. A round makes a new one, so a round that fails leaves no trace, and the
one before it is all that `undo` needs. Every round, whole or served, is entered in three steps:
`with_wishes`, `with_seats` and `with_lists`.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fairseat.core.counts import Counts, padded
from fairseat.core.past_counts import Arrays
from fairseat.core.problem import NO_SERVICE
from fairseat.errors import InputError, quoted
from fairseat.ledger.lists import Lists
from fairseat.online.forecast import Forecast

# Keeping every round's lists would make the ledger grow for ever.
NAMED_ROUNDS_KEPT = 3


class Kept(NamedTuple):
    """What is kept of a round, to repeat it."""

    arrays: Arrays  # those of `Lists`
    digests: dict[str, int]  # of the inputs, where they are known


@dataclass(frozen=True, eq=False)
class Ledger:
    counts: Counts
    users: pd.Index
    services: pd.Index
    # By user.
    fairness: np.ndarray  # F now, kept so that asking for it needs no pass over the past counts
    left_empty: np.ndarray  # the places that they were left short of
    brings_scores: np.ndarray  # whether their latest request came with its own candidates

    forecast: Forecast = field(default_factory=Forecast.unknown)
    strategy: str | None = None  # of the latest whole round
    served: bool = False  # whether the latest round was served one user at a time
    open_round: str | None = None  # the id of the round being served, which is not counted yet
    round_numbers: dict[str, int] = field(default_factory=dict)  # by the caller's round id
    kept: dict[int, Kept] = field(default_factory=dict)  # by round number

    @classmethod
    def starting_from(cls, counts: Counts, users: pd.Index, services: pd.Index) -> Self:
        blank = np.zeros(len(users), np.int32), np.zeros(len(users), np.bool_)
        return cls(counts, users, services, counts.fairness(), *blank)

    @classmethod
    def empty(cls, top_n: int) -> Self:
        no_ids = pd.Index([], dtype=str)
        return cls.starting_from(Counts.empty(top_n), no_ids, no_ids)

    @property
    def next_number(self) -> int:
        """The number that the next round to be counted will get."""
        return self.counts.rounds + 1

    def fairness_by_user(self) -> pd.Series:
        """F of each user who has taken part."""
        fairness = pd.Series(self.fairness, self.users.rename("user"), name="fairness")
        return fairness[self.counts.attended > 0]

    def lists(self, number: int) -> Lists:
        if number not in self.kept:
            raise InputError(
                f"round {self.name_of(number)} is already recorded and will not count twice, but "
                "its lists are gone: only the latest round's and the last "
                f"{NAMED_ROUNDS_KEPT} named rounds' are kept"
            )
        return Lists.read(self.kept[number].arrays)

    def number_of(self, round_id: str | None) -> int | None:
        """The number of a recorded round. `#7` is the seventh, whether it has an id or not."""
        if round_id is None:
            return None
        require_round_id(round_id)
        if not is_number(round_id):
            return self.round_numbers.get(round_id)
        if len(round_id) > 20 or not 1 <= int(round_id[1:]) <= self.counts.rounds:
            raise InputError(
                f"there is no round {round_id[:20]}: {self.counts.rounds} are recorded"
            )
        return int(round_id[1:])

    def id_of(self, number: int) -> str | None:
        return next((name for name, own in self.round_numbers.items() if own == number), None)

    def name_of(self, number: int) -> str:
        """A round as messages call it."""
        return quoted(self.id_of(number) or f"#{number}")

    def with_wishes(self, users: pd.Index, services: pd.Index, wishes: np.ndarray) -> Self:
        """Start a round: these are all known ids, new ones last, and everyone's top N."""
        return replace(
            self,
            counts=self.counts.with_lists(wishes, len(services)),
            users=users,
            services=services,
            left_empty=padded(self.left_empty, len(users)),
            brings_scores=padded(self.brings_scores, len(users)),
        )

    def with_seats(
        self,
        present: np.ndarray,
        granted: np.ndarray,
        brings_scores: np.ndarray | bool = False,
        unforeseen: np.ndarray | None = None,
    ) -> Self:
        """Count the round's seats, in the arrays that `with_wishes` has copied.

        Only a served round has `unforeseen`: by service, the wishes that its plan did not expect.
        """
        self.brings_scores[present] = brings_scores
        return replace(
            self,
            fairness=self.counts.record(present, granted),
            forecast=self.forecast.after(present, len(self.users), unforeseen),
            served=unforeseen is not None,
            open_round=None,
        )

    def with_lists(self, round_id: str | None, lists: Lists, digests: dict[str, int]) -> Self:
        """End the round: keep its lists, and drop the oldest."""
        number = self.counts.rounds
        round_numbers = self.round_numbers | ({} if round_id is None else {round_id: number})
        named = sorted(round_numbers.values())[-NAMED_ROUNDS_KEPT:]
        kept = {earlier: own for earlier, own in self.kept.items() if earlier in named}
        wished = (self.counts.listed != NO_SERVICE).sum(axis=1, dtype=np.int32)[lists.users]
        self.left_empty[lists.users] += np.maximum(wished - lists.lengths, 0)
        kept[number] = Kept(lists._asdict(), digests)
        return replace(self, round_numbers=round_numbers, kept=kept)

    def without(self, users: pd.Index) -> Self:
        """Without any trace of these users, and with everyone else owed what they were."""
        stays = ~self.users.isin(users)
        if stays.all():
            return self
        presence = self.forecast.presence
        kept = {
            # The digest of the scores covered these users, and rests on the old numbers.
            number: Kept(
                self.lists(number).without(stays)._asdict(),
                {name: value for name, value in own.digests.items() if name != "scores"},
            )
            for number, own in self.kept.items()
        }
        return replace(
            self,
            counts=self.counts.without(stays),
            users=self.users[stays],
            fairness=self.fairness[stays],
            left_empty=self.left_empty[stays],
            brings_scores=self.brings_scores[stays],
            forecast=self.forecast._replace(presence=presence[stays[: len(presence)]]),
            kept=kept,
        )


def open_numbers(*ledgers: Ledger | None) -> list[int]:
    """The numbers of the rounds that these ledgers have open."""
    return [ledger.next_number for ledger in ledgers if ledger and ledger.open_round]


def require_round_id(round_id: str) -> None:
    if not round_id.strip() or not round_id.isprintable():
        raise InputError(f"a round's id must be printable text and not empty: {quoted(round_id)}")


def is_number(round_id: str) -> bool:
    return round_id[0] == "#" and round_id[1:].isdecimal()
