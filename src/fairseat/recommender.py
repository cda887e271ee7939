"""Fair lists for a caller's own users, round after round."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import pandas as pd

from fairseat.choices import DEFAULT_FILL, DEFAULT_STRATEGY, DEFAULT_TOP_N
from fairseat.daily import ledger_file
from fairseat.daily.book import Book, Policy
from fairseat.daily.capacities import CapacitiesLike, check_capacities
from fairseat.daily.ids import remember, restore
from fairseat.daily.scores import rank_scores


class Recommender:
    """Turns scores into lists that respect capacities and even out over the rounds.

    `scores` has the columns user, service and score. `capacities` is a DataFrame with the columns
    service and capacity, a mapping, or one number for all; `math.inf` is unlimited. With `ledger`,
    a path, rounds are recorded in that file; without it they last as long as the object.
    """

    def __init__(
        self,
        scores: pd.DataFrame,
        capacities: CapacitiesLike,
        strategy: str = DEFAULT_STRATEGY,
        top_n: int = DEFAULT_TOP_N,
        fill: str = DEFAULT_FILL,
        seed: int = 0,
        *,
        ledger: str | os.PathLike[str] | None = None,
    ) -> None:
        self._policy = Policy(strategy, top_n, fill, seed)
        self._scores = rank_scores(scores)
        self._capacities = check_capacities(capacities)
        self._seats = self._capacities.of(self._scores.services.text)
        self._user_ids, self._service_ids = self._scores.users, self._scores.services
        self._book = Book.empty(self._policy.top_n)
        self._path = None if ledger is None else Path(ledger).absolute()
        if self._path and (header := ledger_file.read_header(self._path)):
            ledger_file.require_same_top_n(self._path, header["top_n"], top_n)

    def recommend(
        self, users: Iterable[object] | None = None, *, round_id: str | None = None
    ) -> pd.DataFrame:
        """Record a round for `users`, or for all who have scores, and return its lists.

        The columns are user, position, service, score and original_position, and
        `attrs["short_lists"]` counts the users who got fewer than N. Repeating a `round_id`
        returns the recorded lists and counts nothing.
        """
        name = None if round_id is None else str(round_id)
        with self._open() as book:
            number = book.find(name) or book.play(
                self._scores, self._seats, self._scores.select(users), self._policy, name
            )
        lists = book.lists[number]
        table = lists.table(
            restore(book.users, self._user_ids), restore(book.services, self._service_ids)
        )
        table.attrs["short_lists"] = lists.short(self._policy.top_n)
        return table

    def fairness(self) -> pd.Series:
        """Top-N Fairness of each user who has taken part: below 0 for those who are owed seats."""
        book = (self._path and ledger_file.read_book(self._path)) or self._book
        fairness = book.fairness()
        return fairness.set_axis(restore(fairness.index, self._user_ids).rename("user"))

    def update(
        self, scores: pd.DataFrame | None = None, capacities: CapacitiesLike | None = None
    ) -> None:
        """Replace all scores, all capacities or both. What each user is owed carries over."""
        new_scores = self._scores if scores is None else rank_scores(scores)
        new_capacities = self._capacities if capacities is None else check_capacities(capacities)
        self._seats = new_capacities.of(new_scores.services.text)
        self._scores, self._capacities = new_scores, new_capacities
        if scores is not None:
            self._user_ids = remember(self._user_ids, new_scores.users)
            self._service_ids = remember(self._service_ids, new_scores.services)

    def _open(self) -> AbstractContextManager[Book]:
        if self._path is None:
            return nullcontext(self._book)
        return ledger_file.update_book(self._path, self._policy.top_n)
