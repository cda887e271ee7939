"""Fair lists for a caller's own users, round after round."""

import os
import threading
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairseat.defaults import DEFAULT_FILL, DEFAULT_STRATEGY, DEFAULT_TOP_N
from fairseat.errors import InputError, LedgerError, shortened
from fairseat.ids.matching import remember, restore
from fairseat.ids.text import Ids, text_of
from fairseat.inputs.capacities import Capacities, CapacitiesLike, CapacitySource, TableLike
from fairseat.inputs.lookup import Lookup, OwnScores
from fairseat.inputs.scores import Inputs, Scores, rank_scores
from fairseat.inputs.traits import ByUser
from fairseat.ledger import cancelling, operations
from fairseat.ledger.forks import holding_off_forks
from fairseat.ledger.open_rounds import View, require_same_top_n
from fairseat.ledger.policy import Policy
from fairseat.ledger.serving import Worker
from fairseat.ledger.state import Ledger
from fairseat.ledger.store import Store
from fairseat.storage.address import is_url
from fairseat.storage.memory import MemoryStore
from fairseat.storage.stores import store_at


class _Given(NamedTuple):
    """What the caller gave. It is replaced as a whole."""

    scores: Scores
    capacities: Capacities
    seats: np.ndarray  # of the services in `scores`
    policy: Policy
    # Also those of earlier scores, which the ledger still counts.
    users: Ids
    services: Ids

    def inputs(self, users: Iterable[object] | None = None) -> Inputs:
        return Inputs(self.scores, self.seats, self.scores.select(users))

    def worker(self, store: Store) -> Worker:
        return Worker(store, Lookup(self.scores, self.capacities), self.policy)

    def ids_of(self, ledger: Ledger) -> tuple[pd.Index, pd.Index]:
        return restore(ledger.users, self.users), restore(ledger.services, self.services)


class Recommender:
    """Turns scores into lists that respect capacities and even out over the rounds.

    `scores` has the columns user, service and score. `capacities` is a table with the columns
    service and capacity, a mapping, or one number for all; `math.inf` is unlimited. `groups` and
    `priorities`, for the strategy `even`, are tables or mappings by user. A table may also be a
    file's path. With `ledger`, a path or a `postgresql://` URL, rounds are recorded there; without
    it they last as long as the object. Threads may share a Recommender, and processes a ledger.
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
        groups: ByUser | None = None,
        priorities: ByUser | None = None,
    ) -> None:
        policy = Policy(strategy, top_n, fill, seed)
        source = CapacitySource(capacities)
        ranked = rank_scores(scores, source)
        checked = source.read(ranked.services.text)
        seats = checked.of(ranked.services.text)
        policy, found = policy.with_traits(ranked.users.text, groups, priorities)
        _warn(found)
        self._given = _Given(ranked, checked, seats, policy, ranked.users, ranked.services)
        self._store: Store = MemoryStore()
        if ledger is not None:
            # A later change of the working directory must not change the file.
            self._store = store_at(ledger if is_url(ledger) else Path(ledger).absolute())
            require_same_top_n(self._store, self._store.current(), top_n)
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
        given = self._given
        with (
            holding_off_forks(),
            operations.recommend(
                self._store, lambda: (given.inputs(users), given.policy), name, dry_run
            ) as played,
        ):
            table = played.lists.table(*given.ids_of(played.after))
            table.attrs["short_lists"] = played.lists.short(given.policy.top_n)
            _warn(played.warnings)  # before the commit, in case warnings are errors
        return table

    def serve(self, user: object, *, round_id: str, scores: OwnScores | None = None) -> list[Any]:
        """One user's list of services, best first, recorded before it is returned.

        The capacities hold across all requests with one `round_id`. `scores` maps this request's
        own candidates to their scores.
        """
        if round_id is None:
            raise InputError("serve needs a round_id, such as today's date")
        name = text_of(user, "user")
        with holding_off_forks():
            worker = self._worker or self._new_worker()
            own = None if scores is None else worker.lookup.rank(name, scores)
            services, found = worker.serve(name, str(round_id), own)
        _warn(found)
        return worker.lookup.as_given(services, own)

    def prepare(self) -> None:
        """Compile and plan now, so that the first call of `serve` is quick. It records nothing."""
        with holding_off_forks():
            (self._worker or self._new_worker()).prepare()

    def cancel(self, user: object, service: object = None) -> pd.DataFrame:
        """Give back this place of the latest round, or all the user's, and pass the seats on.

        Returns what changed, in the columns user, change and service.
        """
        names = text_of(user, "user"), None if service is None else text_of(service, "service")
        given = self._given
        with holding_off_forks(), self._store.transaction("write"):
            done = cancelling.cancel(self._store, given.inputs(), *names)
            _warn(done.warnings)
        table = done.table()
        users, services = (pd.Index(table[side]) for side in ("user", "service"))
        return table.assign(
            user=restore(users, given.users), service=restore(services, given.services)
        )

    def waiting(self) -> pd.DataFrame:
        """Each full service's line in the latest round, in the columns service, place and user."""
        given = self._given
        with holding_off_forks():
            table, found = operations.waiting(self._store, given.inputs(), given.ids_of)
        _warn(found)
        return table

    def fairness(self) -> pd.Series:
        """Top-N Fairness of each user who has taken part: below 0 for those who are owed seats."""
        return self._by_user(Ledger.fairness_by_user)

    def satisfaction(self) -> pd.Series:
        """How good each user's lists have been, from 0 (nothing) to 1 (always their own top N)."""
        return self._by_user(Ledger.satisfaction_by_user)

    def update(
        self,
        scores: TableLike | None = None,
        capacities: CapacitiesLike | None = None,
        *,
        groups: ByUser | None = None,
        priorities: ByUser | None = None,
    ) -> None:
        """Replace any of these as a whole. What each user is owed carries over."""
        source = CapacitySource(self._given.capacities if capacities is None else capacities)
        new_scores = None if scores is None else rank_scores(scores, source)
        services = (new_scores or self._given.scores).services.text
        new_capacities = None if capacities is None else source.read(services)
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
            policy, found = given.policy.with_traits(given.scores.users.text, groups, priorities)
            _warn(found)
            given, worker = given._replace(capacities=checked, seats=seats, policy=policy), None
            if self._worker and self._worker.plans_slowly:  # It serves until the next is ready.
                worker = given.worker(self._store)
                with suppress(LedgerError):  # The next request tries again, and reports it.
                    worker.prepare()
            self._given, self._worker = given, worker

    def undo(self) -> None:
        """Take back the latest round, exactly, and free its id."""
        with holding_off_forks():
            operations.undo(self._store)

    def forget(self, users: Iterable[object]) -> None:
        """Erase these users from the ledger. Everyone else is owed what they were."""
        if isinstance(users, str | bytes) or not isinstance(users, Iterable):
            raise InputError(f"users must be a list of ids, such as [{shortened(repr(users))}]")
        if isinstance(users, pd.DataFrame):
            raise InputError("users must be a list of ids, such as one column of this table")
        names = [text_of(user, "user") for user in users]
        with holding_off_forks():
            self._worker = None
            operations.forget(self._store, names)

    def _new_worker(self) -> Worker:
        with self._lock:
            if self._worker is None:
                self._worker = self._given.worker(self._store)
            return self._worker

    def _by_user(self, measure: Callable[[Ledger], pd.Series]) -> pd.Series:
        def work(view: View | None) -> pd.Series:
            return measure(view.ledger if view else Ledger.empty(1))

        with holding_off_forks():
            values = operations.report(self._store, work)
        return values.set_axis(restore(values.index, self._given.users).rename("user"))

    def __getstate__(self) -> dict[str, Any]:
        """A lock cannot be copied or pickled."""
        return vars(self) | {"_lock": None, "_worker": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
