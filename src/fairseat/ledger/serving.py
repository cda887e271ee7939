"""Answering requests from a store that other workers, on any host, may be serving from too."""

import logging
import threading
import time
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from fairseat.errors import FairseatError, InputError, quoted
from fairseat.inputs.lookup import Lookup, OwnCandidates
from fairseat.inputs.traits import Traits
from fairseat.jit import kernels
from fairseat.ledger import open_rounds, served_round
from fairseat.ledger.calls import Call, Turn
from fairseat.ledger.lists import Lists
from fairseat.ledger.picture import Picture
from fairseat.ledger.policy import Policy
from fairseat.ledger.requests import decode_request, encode_request
from fairseat.ledger.state import Ledger, is_number, lists_gone, require_round_id
from fairseat.ledger.store import Log, Result, Saved, Store, damaged, whole_log

logger = logging.getLogger(__name__)

# With more users, a new round is served by the old plan while another thread makes the new one.
MOST_PLANNED_AT_ONCE = 20_000
RETRY_SECONDS = 10
# While other workers are busy, a picture that is no older than this is good enough to decide on.
FRESH_SECONDS = 0.05


class ClosedRound(NamedTuple):
    """A recorded round, kept at hand for late requests."""

    revision: int | None
    round_id: str
    users: pd.Index
    services: pd.Index
    lists: Lists


class Worker:
    """One process's part in serving. All that it holds follows from the store and the inputs."""

    def __init__(self, lookup: Lookup, policy: Policy) -> None:
        self.lookup, self._policy = lookup, policy
        self._pictures: dict[str, Picture] = {}  # of the two rounds that it entered last
        self._prepared: Picture | None = None
        self._closed: ClosedRound | None = None
        self._entering = threading.RLock()
        self._planner: threading.Thread | None = None
        self._owes_closing = False  # Whoever opens a round closes those that are over.
        self._plan_after = self._fresh_until = 0.0

    def prepare(self, store: Store) -> None:
        """Plan the round that is under way, or else the next, and rehearse. Records nothing."""
        kernels.allowance = 0
        saved = store.current()
        rounds = saved.open_rounds.items() if saved else ()
        busy = [(name, key) for name, key in rounds if store.visitors(key) > 1]
        if busy:
            round_id, key = busy[-1]
            picture = self._put(
                round_id, self._caught_up(store, round_id, self._planned(store, round_id, key))
            )
        else:
            picture = self._prepared = self._planned(store, None, 0)
        request, _ = picture.blank(0).decide(next(iter(self.lookup.rows)), None)
        picture.blank(0).note(Log(log := [encode_request(request)], 1))
        served_round.count(Ledger.empty(self._policy.top_n), "", log, Traits())

    @property
    def plans_slowly(self) -> bool:
        pictures = filter(None, [self._prepared, *self._pictures.values()])
        return any(picture.size > MOST_PLANNED_AT_ONCE for picture in pictures)

    def serve(
        self, store: Store, user: str, round_id: str, own: OwnCandidates | None
    ) -> tuple[list[str], list[str]]:
        """The user's list, and any warnings."""
        # Without scores, a user can still have the list that they were given before.
        while own is not None or user in self.lookup.rows:
            picture = self._pictures.get(round_id)
            if (picture is None or picture.revision is None) and not (
                picture := self._enter(store, round_id)
            ):
                break
            if picture.borrowed:
                self._plan_meanwhile(store, round_id, picture.key)
            try:
                if answer := self._ask(store, picture, user, own):
                    return answer
            except BaseException:
                picture.revision = None  # The request may have been recorded all the same.
                raise
        return self._recorded_list(store, user, round_id), []

    def _ask(
        self, store: Store, picture: Picture, user: str, own: OwnCandidates | None
    ) -> tuple[list[str], list[str]] | None:
        """None if the picture has first to be brought up to date."""
        may_be_behind = is_fresh = time.monotonic() < self._fresh_until
        while (revision := picture.revision) is not None:
            if picture.is_seated(user):
                with store.transaction("read") as inside:
                    recorded = inside.revision() == revision and inside.request_of(
                        picture.key, user
                    )
                if recorded:
                    return recorded.services, []
                if recorded is None:
                    _require_not_lost(store, picture.key, user)
            with Turn(store.call, picture.lock):
                (request, capacities), after = picture.decide(user, own), picture.last
            result, unseen, taken = store.add_request(
                picture.key,
                request,
                capacities,
                revision=revision,
                after=after,
                may_be_behind=may_be_behind,
                wants_unseen=not is_fresh,
            )
            with Turn(store.call, picture.lock):
                picture.note(unseen)
                if result in (Result.ADDED, Result.FULL):
                    picture.note_own(request, taken, result is Result.ADDED, after)
                if result is Result.ADDED:
                    if unseen.requests:
                        self._fresh_until = time.monotonic() + FRESH_SECONDS
                    return request.services, picture.warnings(request)
            if result is Result.REPEATED and (recorded := store.request_of(picture.key, user)):
                return recorded.services, []
            if result is Result.OUTDATED:
                picture.revision = None
            may_be_behind, is_fresh = True, False
        return None

    def _enter(self, store: Store, round_id: str) -> Picture | None:
        """The round's picture, brought up to date. None if the round is closed."""
        _require_name(round_id)
        with Turn(store.call, self._entering):
            picture, saved = self._pictures.get(round_id), store.current()
            open_rounds.require_same_top_n(store, saved, self._policy.top_n)
            if saved and round_id in saved.round_numbers:
                self._pictures.pop(round_id, None)
                return None
            is_open = picture and saved and saved.open_rounds.get(round_id) == picture.key
            if is_open and store.revision() is None:  # This converts a ledger of an older format.
                open_rounds.open_round(store, round_id, self._policy)
            if not picture or not is_open:
                key, opened = open_rounds.open_round(store, round_id, self._policy)
                if key is None:
                    return None
                self._owes_closing |= opened
                lenders = [self._prepared, *self._pictures.values()]
                lender = next(filter(None, reversed(lenders)), None)
                if lender and lender.size > MOST_PLANNED_AT_ONCE:
                    with Turn(store.call, lender.lock):
                        picture = lender.blank(key, borrowed=True)
                else:
                    picture = self._planned(store, round_id, key)
                    self._close_finished(store)
            return self._put(round_id, self._caught_up(store, round_id, picture))

    def _put(self, round_id: str, picture: Picture) -> Picture:
        # One other round's picture is kept, but never that of a mistyped id.
        others = [(name, one) for name, one in self._pictures.items() if name != round_id]
        busy = [(name, one) for name, one in others if one.visitors > 1]
        self._pictures, self._prepared = dict([*busy[-1:], (round_id, picture)]), None
        return picture

    def _planned(self, store: Store, round_id: str | None, key: int) -> Picture:
        picture = Picture(self._ledger_without(store, round_id), self.lookup, self._policy)
        picture.key = key
        return picture

    def _ledger_without(self, store: Store, round_id: str | None) -> Ledger:
        def counted(store: Store, saved: Saved | None) -> Ledger:
            if saved is None:
                return Ledger.empty(self._policy.top_n)
            others = saved.open_rounds.keys() - {round_id}
            return open_rounds.view_of(store, saved, self._policy.traits, others).ledger

        return open_rounds.read(store, counted)

    def _caught_up(self, store: Store, round_id: str, picture: Picture) -> Picture:
        """Its revision stays None if the round is no longer open."""
        key, seen = picture.key, picture.last
        end = store.last_number(key)
        if end < seen:  # A backup has been put back.
            with Turn(store.call, picture.lock):
                picture = picture.blank(key, picture.borrowed)
        # The bulk comes in short transactions, which hold up nobody.
        while (seen := picture.last) < end and (batch := store.log(key, seen)).last > seen:
            with Turn(store.call, picture.lock):
                picture.note(batch)
        with Turn(store.call, picture.lock):
            with store.transaction("read") as inside:
                saved, revision = inside.current(), inside.revision()
                log, taken = inside.log(key, picture.last), inside.seats_taken(key)
            picture.note(log)
            picture.set_taken(taken)
            is_open = saved and saved.open_rounds.get(round_id) == key
            picture.revision = revision if is_open else None
        return picture

    def _plan_meanwhile(self, store: Store, round_id: str, key: int) -> None:
        def plan(store: Store) -> None:
            picture = self._caught_up(store, round_id, self._planned(store, round_id, key))
            with Turn(store.call, self._entering):
                if (old := self._pictures.get(round_id)) and old.key == key:
                    self._pictures = self._pictures | {round_id: picture}
            self._close_finished(store)

        def try_to_plan() -> None:
            call = Call(store.name)  # It outlasts the request.
            try:
                call.run(plan, store.during(call))
            except (FairseatError, MemoryError) as error:
                self._plan_after = time.monotonic() + RETRY_SECONDS
                logger.warning("Round %s goes on with an older plan: %s", quoted(round_id), error)

        if (
            not (self._planner and self._planner.is_alive())
            and time.monotonic() >= self._plan_after
        ):
            with (
                Turn(store.call, self._entering),
                suppress(RuntimeError),
            ):  # Python may be shutting down.
                if not (self._planner and self._planner.is_alive()):
                    self._planner = threading.Thread(target=try_to_plan, name="fairseat planner")
                    self._planner.start()

    def _close_finished(self, store: Store) -> None:
        if self._owes_closing:
            self._owes_closing = False
            open_rounds.close_finished(store, self._policy.traits)

    def _recorded_list(self, store: Store, user: str, round_id: str) -> list[str]:
        _require_name(round_id)
        with store.transaction("read") as inside:
            saved, revision = inside.current(), inside.revision()
            key = saved and saved.open_rounds.get(round_id)
            if key and (request := inside.request_of(key, user)):
                return request.services
        if not saved or not (number := saved.round_numbers.get(round_id)):
            raise InputError(
                f"no scores for user {quoted(user)}; pass the request's own as `scores`"
            )
        if number not in saved.kept:
            raise lists_gone(quoted(round_id))

        def lists_of(store: Store, now: Saved | None) -> ClosedRound:
            ledger = store.load(now or saved)
            return ClosedRound(
                revision, round_id, ledger.users, ledger.services, ledger.lists(number)
            )

        closed = self._closed
        if closed is None or revision is None or closed[:2] != (revision, round_id):
            closed = self._closed = open_rounds.read(store, lists_of)
        own = closed.lists.services_of(closed.users.get_indexer([user])[0])
        if own is None:
            raise InputError(
                f"round {quoted(round_id)} is closed, and user {quoted(user)} took no part in it; "
                "ask again with the id of the current round"
            )
        return closed.services[own].tolist()


def _require_not_lost(store: Store, key: int, user: str) -> None:
    """A request that was seen is not found: the user was forgotten, or an index is damaged."""
    logged = (request.user for request in map(decode_request, whole_log(store, key).requests))
    if user in logged and not store.request_of(key, user):
        raise damaged(store.name, "a request cannot be found by its user")


def _require_name(round_id: str) -> None:
    require_round_id(round_id)
    if is_number(round_id):
        raise InputError(f"{quoted(round_id)} stands for a round's number; give the round a name")
