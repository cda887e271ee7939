"""A ledger together with the ids that it counts and the latest lists that were handed out.

A book never changes. A round makes a new one, so a round that fails leaves no trace, and the book
before it is all that `undo` needs.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fairseat.daily.lists import Lists
from fairseat.errors import InputError, quoted
from fairseat.history import Arrays
from fairseat.ledger import Ledger
from fairseat.serving.traffic import Traffic

# Keeping every round's lists would make the ledger grow for ever.
NAMED_ROUNDS_KEPT = 3


class Kept(NamedTuple):
    """What is kept of a round, to repeat it."""

    arrays: Arrays  # those of `Lists`
    digests: dict[str, int]  # of the inputs, where they are known


@dataclass(frozen=True, eq=False)
class Book:
    ledger: Ledger
    users: pd.Index
    services: pd.Index
    # By user.
    fairness: np.ndarray  # F now, kept so that asking for it needs no pass over the history
    left_empty: np.ndarray  # the places that they were left short of
    brings_scores: np.ndarray  # whether their latest request came with its own candidates

    traffic: Traffic = field(default_factory=Traffic.unknown)
    strategy: str | None = None  # of the latest whole round
    served: bool = False  # whether the latest round was served one user at a time
    open_round: str | None = None  # the id of the round being served, which is not counted yet
    round_numbers: dict[str, int] = field(default_factory=dict)  # by the caller's round id
    kept: dict[int, Kept] = field(default_factory=dict)  # by round number

    @classmethod
    def starting_from(cls, ledger: Ledger, users: pd.Index, services: pd.Index) -> Self:
        count = len(users)
        blank = np.zeros(count, np.int32), np.zeros(count, np.bool_)
        return cls(ledger, users, services, ledger.fairness(), *blank)

    @classmethod
    def empty(cls, top_n: int) -> Self:
        no_ids = pd.Index([], dtype=str)
        return cls.starting_from(Ledger.empty(top_n), no_ids, no_ids)

    @property
    def next_number(self) -> int:
        """That of the open round, if there is one."""
        return self.ledger.rounds + 1

    def fairness_by_user(self) -> pd.Series:
        """For those who have taken part."""
        fairness = pd.Series(self.fairness, self.users.rename("user"), name="fairness")
        return fairness[self.ledger.attended > 0]

    def lists(self, number: int) -> Lists:
        return Lists.read(self.kept[number].arrays)

    def number_of(self, round_id: str | None) -> int | None:
        """The number of a recorded round. `#7` is the seventh, whether it has an id or not."""
        if round_id is None:
            return None
        require_round_id(round_id)
        if not is_number(round_id):
            return self.round_numbers.get(round_id)
        if len(round_id) > 20 or not 1 <= int(round_id[1:]) <= self.ledger.rounds:
            raise InputError(f"there is no round {round_id}: {self.ledger.rounds} are recorded")
        return int(round_id[1:])

    def id_of(self, number: int) -> str | None:
        return next((name for name, own in self.round_numbers.items() if own == number), None)

    def with_lists(
        self, round_id: str | None, lists: Lists, wished: np.ndarray, digests: dict[str, int]
    ) -> Self:
        """Add the lists of the ledger's latest round, in which `lists.users` wished for so many."""
        number, count = self.ledger.rounds, len(self.users)
        round_numbers = self.round_numbers | ({} if round_id is None else {round_id: number})
        named = sorted(round_numbers.values())[-NAMED_ROUNDS_KEPT:]
        kept = {earlier: own for earlier, own in self.kept.items() if earlier in named}
        left_empty = padded(self.left_empty, count)
        left_empty[lists.users] += np.maximum(wished - lists.lengths, 0).astype(np.int32)
        return replace(
            self,
            left_empty=left_empty,
            round_numbers=round_numbers,
            kept=kept | {number: Kept(lists._asdict(), digests)},
        )

    def without(self, users: pd.Index) -> Self:
        """Without any trace of these users, and with everyone else owed what they were."""
        stays = ~self.users.isin(users)
        if stays.all():
            return self
        presence = self.traffic.presence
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
            ledger=self.ledger.without(stays),
            users=self.users[stays],
            fairness=self.fairness[stays],
            left_empty=self.left_empty[stays],
            brings_scores=self.brings_scores[stays],
            traffic=self.traffic._replace(presence=presence[stays[: len(presence)]]),
            kept=kept,
        )


def open_numbers(*books: Book | None) -> list[int]:
    """The rounds whose logs of requests these books need."""
    return [book.next_number for book in books if book and book.open_round]


def padded(by_user: np.ndarray, count: int) -> np.ndarray:
    """A copy, with zeros for new users."""
    return np.pad(by_user, (0, count - len(by_user)))


def require_round_id(round_id: str) -> None:
    if not round_id.strip() or not round_id.isprintable():
        raise InputError(f"a round's id must be printable text and not empty: {quoted(round_id)}")


def is_number(round_id: str) -> bool:
    return round_id[0] == "#" and round_id[1:].isdecimal()
