"""Fair lists for a caller's own users, round after round."""

import os
import threading
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairseat.defaults import DEFAULT_FILL, DEFAULT_STRATEGY, DEFAULT_TOP_N
from fairseat.errors import InputError, shortened
from fairseat.ids.matching import remember, restore
from fairseat.ids.text import Ids, text_of
from fairseat.inputs.capacities import Capacities, CapacitiesLike, TableLike, check_capacities
from fairseat.inputs.lookup import Lookup, OwnScores
from fairseat.inputs.scores import Inputs, Scores, rank_scores
from fairseat.ledger import operations
from fairseat.ledger.policy import Policy
from fairseat.ledger.serving import Worker
from fairseat.ledger.state import Ledger
from fairseat.ledger.store import Store
from fairseat.storage.forks import holding_off_forks
from fairseat.storage.memory import MemoryStore
from fairseat.storage.sqlite.store import SqliteStore


class _Given(NamedTuple):
    """What the caller gave. It is replaced as a whole."""

    scores: Scores
    capacities: Capacities
    seats: np.ndarray  # of the services in `scores`
    # Also those of earlier scores, which the ledger still counts.
    users: Ids
    services: Ids


class Recommender:
    """Turns scores into lists that respect capacities and even out over the rounds.

    `scores` has the columns user, service and score. `capacities` is a table with the columns
    service and capacity, a mapping, or one number for all; `math.inf` is unlimited. A table may
    also be a file's path. With `ledger`, a path, rounds are recorded in that file; without it they
    last as long as the object. Threads may share a Recommender, and processes a ledger file.
    """

    def __init__(
        self,
        scores: TableLike,
        capacities: CapacitiesLike,
        strategy: str = DEFAULT_STRATEGY,
        top_n: int = DEFAULT_TOP_N,
        fill: str = DEFAULT_FILL,
        seed: int = 0,
        *,
        ledger: str | os.PathLike[str] | None = None,
    ) -> None:
        self._policy = Policy(strategy, top_n, fill, seed)
        ranked = rank_scores(scores)
        checked = check_capacities(capacities, ranked.services.text)
        seats = checked.of(ranked.services.text)
        self._given = _Given(ranked, checked, seats, ranked.users, ranked.services)
        self._store: Store = MemoryStore()
        if ledger is not None:
            self._store = SqliteStore(Path(ledger).absolute())
            if settings := operations.settings(self._store):
                operations.require_same_top_n(self._store, settings.top_n, top_n)
        self._lock = threading.RLock()
        self._worker: Worker | None = None

    def recommend(
        self,
        users: Iterable[object] | None = None,
        *,
        round_id: str | None = None,
        dry_run: bool = False,
    ) -> pd.DataFrame:
        """Record a whole round for `users`, or for all who have scores, and return its lists.

        The columns are user, position, service, score and original_position, and
        `attrs["short_lists"]` counts the users who got fewer than N. Repeating a `round_id`
        returns the recorded lists and counts nothing. A dry run records nothing.
        """
        name = None if round_id is None else str(round_id)
        with holding_off_forks(), self._lock:
            given = self._given

            def inputs() -> Inputs:
                return Inputs(given.scores, given.seats, given.scores.select(users))

            with operations.recommend(self._store, inputs, self._policy, name, dry_run) as played:
                ledger = played.after
                table = played.lists.table(
                    restore(ledger.users, given.users), restore(ledger.services, given.services)
                )
                table.attrs["short_lists"] = played.lists.short(self._policy.top_n)
                _warn(played.warnings)  # before the commit, in case warnings are errors
            return table

    def serve(self, user: object, *, round_id: str, scores: OwnScores | None = None) -> list[Any]:
        """One user's list of services, best first, recorded before it is returned.

        The capacities hold across all requests with one `round_id`, and a new id closes the round
        before it. `scores` maps this request's own candidates to their scores.
        """
        if round_id is None:
            raise InputError("serve needs a round_id, such as today's date")
        name = text_of(user, "user")
        with holding_off_forks(), self._lock:
            if self._worker is None:
                lookup = Lookup(self._given.scores, self._given.capacities)
                self._worker = Worker(self._store, lookup, self._policy)
            worker = self._worker
            own = None if scores is None else worker.lookup.rank(name, scores)
            services = worker.serve(name, str(round_id), own)
            found, worker.warnings = worker.warnings, []
            _warn(found)
            return worker.lookup.as_given(services, own)

    def fairness(self) -> pd.Series:
        """Top-N Fairness of each user who has taken part: below 0 for those who are owed seats."""
        with holding_off_forks(), self._lock, operations.view(self._store) as view:
            fairness = (view.ledger if view else Ledger.empty(1)).fairness_by_user()
            return fairness.set_axis(restore(fairness.index, self._given.users).rename("user"))

    def update(
        self, scores: TableLike | None = None, capacities: CapacitiesLike | None = None
    ) -> None:
        """Replace all scores, all capacities or both. What each user is owed carries over."""
        new_scores = None if scores is None else rank_scores(scores)
        services = (new_scores or self._given.scores).services.text
        new_capacities = None if capacities is None else check_capacities(capacities, services)
        with holding_off_forks(), self._lock:
            given = self._given
            if new_scores is not None:
                given = given._replace(
                    scores=new_scores,
                    users=remember(given.users, new_scores.users),
                    services=remember(given.services, new_scores.services),
                )
            checked = new_capacities or given.capacities
            seats = checked.of(given.scores.services.text)
            self._worker = None
            self._given = given._replace(capacities=checked, seats=seats)

    def undo(self) -> None:
        """Take back the latest round, exactly, and free its id."""
        with holding_off_forks(), self._lock:
            operations.undo(self._store)

    def forget(self, users: Iterable[object]) -> None:
        """Erase these users from the ledger. Everyone else is owed what they were."""
        if isinstance(users, str | bytes) or not isinstance(users, Iterable):
            raise InputError(f"users must be a list of ids, such as [{shortened(repr(users))}]")
        if isinstance(users, pd.DataFrame):
            raise InputError("users must be a list of ids, such as one column of this table")
        names = [text_of(user, "user") for user in users]
        with holding_off_forks(), self._lock:
            self._worker = None
            operations.forget(self._store, names)

    def __getstate__(self) -> dict[str, Any]:
        """A lock cannot be copied or pickled."""
        return vars(self) | {"_lock": None, "_worker": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
