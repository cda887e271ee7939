"""Answering requests from a store that other processes may be serving from too."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from fairseat.errors import InputError, quoted
from fairseat.inputs.lookup import Lookup, OwnCandidates
from fairseat.ledger.lists import Lists
from fairseat.ledger.open_round import OpenRound
from fairseat.ledger.operations import (
    lookalike_warnings,
    require_same_top_n,
    with_open_round_closed,
)
from fairseat.ledger.policy import Policy
from fairseat.ledger.served_round import decode_request
from fairseat.ledger.state import Ledger, is_number, require_round_id
from fairseat.ledger.store import Store, Transaction

# A process that is further behind catches up without making the others wait.
MOST_CAUGHT_UP = 200


class ClosedRound(NamedTuple):
    """A recorded round, kept at hand for late requests."""

    revision: object
    round_id: str
    users: pd.Index
    services: pd.Index
    lists: Lists

    def list_of(self, user: str) -> list[str]:
        own = self.lists.services_of(self.users.get_indexer([user])[0])
        if own is None:
            raise InputError(
                f"round {quoted(self.round_id)} is closed, and user {quoted(user)} took no part "
                "in it; ask again with the id of the current round"
            )
        return self.services[own].tolist()


class Worker:
    """One process's part in serving. All that it holds follows from the store and the inputs."""

    def __init__(self, store: Store, lookup: Lookup, policy: Policy) -> None:
        self.lookup, self._store, self._policy = lookup, store, policy
        self.warnings: list[str] = []
        self._open: OpenRound | None = None
        self._closed: ClosedRound | None = None

    def serve(self, user: str, round_id: str, own: OwnCandidates | None) -> list[str]:
        # Without scores, a user can still have the list that they were given before.
        scored = own is not None or user in self.lookup.rows
        while True:
            round_ = self._open
            if round_ is None or round_.round_id != round_id:
                found = self._find_or_open(round_id, None if scored else user)
                if isinstance(found, ClosedRound):
                    return found.list_of(user)
                round_ = found
            if (services := self._answer(round_, user, own, scored)) is not None:
                return services

    def _answer(
        self, round_: OpenRound, user: str, own: OwnCandidates | None, scored: bool
    ) -> list[str] | None:
        """None if the picture of the round was out of date, so that it has to be asked again."""
        self._open = (
            None  # It is put back only if it agrees with the store, whatever interrupts us.
        )
        with self._store.transaction("create" if scored else "read") as transaction:
            if (unseen := _unseen(transaction, round_)) is None:
                return None
            services = None
            if len(unseen) <= MOST_CAUGHT_UP:
                round_.note(unseen)
                if user in round_.answers:
                    services = decode_request(round_.answers[user]).services
                elif scored:
                    services = round_.decide(user, own)
                    transaction.append(round_.number, round_.requests - 1, round_.latest)
        if len(unseen) > MOST_CAUGHT_UP:
            round_.note(unseen)
        self._open = round_
        if services is None and len(unseen) <= MOST_CAUGHT_UP:
            raise _no_scores(user)
        return services

    def _find_or_open(self, round_id: str, unscored: str | None) -> OpenRound | ClosedRound:
        require_round_id(round_id)
        if is_number(round_id):
            raise InputError(
                f"{quoted(round_id)} stands for a round's number; give the round a name"
            )
        with self._store.transaction("create" if unscored is None else "read") as transaction:
            revision = transaction.revision()
            if revision and self._closed and self._closed[:2] == (revision, round_id):
                return self._closed
            ledger = stored = transaction.current() or Ledger.empty(self._policy.top_n)
            require_same_top_n(self._store, stored.counts.top_n, self._policy.top_n)
            if number := stored.number_of(round_id):
                lists = stored.lists(number)
                self._closed = ClosedRound(revision, round_id, stored.users, stored.services, lists)
                return self._closed
            if stored.open_round != round_id:
                if unscored is not None:  # A request that is refused must not close a round.
                    raise _no_scores(unscored)
                ledger = replace(with_open_round_closed(transaction, stored), open_round=round_id)
                transaction.advance(ledger)
                self.warnings += lookalike_warnings(stored, ledger)
            revision = transaction.revision()
        self._open = None  # Its memory is free for the next.
        return OpenRound(ledger, self.lookup, self._policy, revision)


def _unseen(transaction: Transaction, round_: OpenRound) -> list[bytes] | None:
    """The requests that the picture lacks, or None if it is out of date altogether."""
    if transaction.revision() != round_.revision:
        return None
    if not round_.requests:
        return transaction.log(round_.number)
    # Reading the last one again shows whether a backup has been put in the file's place.
    log = transaction.log(round_.number, round_.requests - 1)
    return log[1:] if log and log[0] == round_.latest else None


def _no_scores(user: str) -> InputError:
    return InputError(f"no scores for user {quoted(user)}; pass the request's own as `scores`")
