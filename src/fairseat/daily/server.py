"""Answering one request from a store that other processes may be serving from too."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from fairseat.daily.book import Book, is_number, require_round_id
from fairseat.daily.catalogue import Candidates, Catalogue
from fairseat.daily.desk import Desk
from fairseat.daily.keeper import counted, kept_lists, lookalike_warnings, require_same_top_n
from fairseat.daily.lists import Lists
from fairseat.daily.policy import Policy
from fairseat.daily.served_round import decode_request
from fairseat.daily.store import Store, Transaction
from fairseat.errors import InputError, quoted

# A process that is further behind catches up without making the others wait.
MOST_CAUGHT_UP = 200


class _Closed(NamedTuple):
    """A recorded round, kept at hand for late requests."""

    revision: object
    round_id: str
    users: pd.Index
    services: pd.Index
    lists: Lists


class Server:
    """All that it holds follows from the store, the scores and the capacities."""

    def __init__(self, store: Store, catalogue: Catalogue, policy: Policy) -> None:
        self.catalogue, self._store, self._policy = catalogue, store, policy
        self.warnings: list[str] = []
        self._desk: Desk | None = None
        self._revision: object = None  # of the book that the desk was made from
        self._latest: bytes | None = None  # the last request that the desk has counted
        self._closed: _Closed | None = None

    def serve(self, user: str, round_id: str, own: Candidates | None) -> list[str]:
        # Without scores, a user can still have the list that they were given before.
        scored = own is not None or user in self.catalogue.rows
        # The desk is put back only while it agrees with the store, whatever interrupts us.
        desk, self._desk = self._desk, None
        while True:
            with self._store.transaction("create" if scored else "read") as transaction:
                log = self._unseen(transaction, desk) if desk else None
                if desk is None or log is None or desk.round_id != round_id:
                    self._desk = None if log is None else desk
                    book = self._open(transaction, round_id, None if scored else user)
                    if book is None:
                        return self._late(user)
                    desk = self._desk = None
                    self._revision, self._latest = transaction.revision(), None
                elif len(log) <= MOST_CAUGHT_UP:
                    self._note(desk, log)
                    if scored and user not in desk.answers:
                        self._latest = desk.decide(user, own)
                        transaction.append(desk.number, desk.requests - 1, self._latest)
                    break
            if desk and log:
                self._note(desk, log)
            elif book:
                desk = Desk(book, self.catalogue, self._policy)
        self._desk = desk
        if user not in desk.answers:
            raise _no_scores(user)
        return decode_request(desk.answers[user]).services

    def _unseen(self, transaction: Transaction, desk: Desk) -> list[bytes] | None:
        """The requests that the desk has not counted, or None if it is out of date altogether."""
        if transaction.revision() != self._revision:
            return None
        if self._latest is None:
            return transaction.log(desk.number)
        # Reading the last one again shows whether a backup has been put in the file's place.
        log = transaction.log(desk.number, desk.requests - 1)
        return log[1:] if log and log[0] == self._latest else None

    def _note(self, desk: Desk, log: list[bytes]) -> None:
        if log:
            desk.note(log)
            self._latest = log[-1]

    def _open(self, transaction: Transaction, round_id: str, unscored: str | None) -> Book | None:
        """The book with this round open, or None if the round is closed."""
        require_round_id(round_id)
        if is_number(round_id):
            raise InputError(
                f"{quoted(round_id)} stands for a round's number; give the round a name"
            )
        revision = transaction.revision()
        if revision and self._closed and self._closed[:2] == (revision, round_id):
            return None
        stored = transaction.current() or Book.empty(self._policy.top_n)
        require_same_top_n(self._store, stored.ledger.top_n, self._policy.top_n)
        if stored.open_round == round_id:
            return stored
        if number := stored.number_of(round_id):
            lists = kept_lists(stored, number)
            self._closed = _Closed(revision, round_id, stored.users, stored.services, lists)
            return None
        if unscored is not None:  # A request that is refused must not close a round.
            raise _no_scores(unscored)
        book = replace(counted(transaction, stored), open_round=round_id)
        transaction.advance(book)
        self.warnings += lookalike_warnings(stored, book)
        self._closed = None
        return book

    def _late(self, user: str) -> list[str]:
        assert self._closed
        _, round_id, users, services, lists = self._closed
        own = lists.services_of(users.get_indexer([user])[0])
        if own is None:
            raise InputError(
                f"round {quoted(round_id)} is closed, and user {quoted(user)} took no part in it; "
                "ask again with the id of the current round"
            )
        return services[own].tolist()


def _no_scores(user: str) -> InputError:
    return InputError(f"no scores for user {quoted(user)}; pass the request's own as `scores`")
