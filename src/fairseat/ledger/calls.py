"""One call to a ledger: how long it may still wait for others, and what it holds.

Ctrl-C can land between taking something and entering the block that would give it back. A notebook
then keeps the exception, and with it everything that the call had. So whatever a call takes is
entered in `held` before it is taken, and a call that fails lets go of all that is still there.
"""

import threading
import time
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from fairseat.errors import LedgerError
from fairseat.ledger.forks import holding_off_forks

T = TypeVar("T")

# For all of a call's waits together. A visitor must be answered before gunicorn's 30 s are up.
WAIT_SECONDS, VISITOR_WAIT_SECONDS = 300.0, 20.0


class Held(Protocol):
    def release(self) -> None:
        """Harmless if nothing was taken yet, and if it is repeated."""


class Call:
    __slots__ = ("held", "may_have_recorded", "name", "seconds", "seconds_left")

    def __init__(self, name: str, for_visitor: bool = False) -> None:
        self.name = name  # of the ledger
        self.seconds = self.seconds_left = VISITOR_WAIT_SECONDS if for_visitor else WAIT_SECONDS
        self.held: dict[Held, None] = {}  # in the order of taking
        self.may_have_recorded = False  # whether a commit went unanswered

    def run(self, work: Callable[..., T], *arguments: Any) -> T:
        try:
            try:
                with Turn(self, holding_off_forks()):
                    return work(*arguments)
            except BaseException:
                self._let_go()
                raise
        except BaseException:  # The interrupt may have come while an error was being cleared up.
            self._let_go()
            raise

    def has_time_after(self, waiting_since: float) -> bool:
        """Counts a wait. Only waiting uses up the time, so long work is never cut short."""
        self.seconds_left = max(self.seconds_left - (time.monotonic() - waiting_since), 0)
        return self.seconds_left > 0

    def failure(self, cause: str) -> LedgerError:
        outcome = "Nothing was recorded"
        if self.may_have_recorded:
            outcome = (
                "The change may have been recorded; "
                "asking again with the same round id counts it once"
            )
        return LedgerError(f"{self.name}: {cause}. {outcome}")

    def kept_waiting(self) -> LedgerError:
        return self.failure(f"it has been in use by another run for {self.seconds:g} s; try again")

    def _let_go(self) -> None:
        for held in reversed(list(self.held)):
            held.release()


class Turn:
    """A lock, taken within the call's time. If the thread has it already, this does nothing."""

    __slots__ = ("_call", "_lock", "is_nested")

    def __init__(self, call: Call, lock: threading.RLock) -> None:
        self._call, self._lock = call, cast(Any, lock)  # Its stubs lack `_is_owned`.
        self.is_nested = self._lock._is_owned()

    def take(self) -> None:
        if self.is_nested:
            return
        call = self._call
        call.held[self] = None
        if not self._lock.acquire(False):
            since = time.monotonic()
            taken = self._lock.acquire(timeout=call.seconds_left)
            call.has_time_after(since)
            if not taken:
                self.release()
                raise call.kept_waiting()

    def release(self, *_: object) -> None:
        if self in (held := self._call.held):
            if self._lock._is_owned():
                self._lock.release()
            del held[self]

    __enter__, __exit__ = take, release
