"""What the ledger's operations need from the place where it is kept. `storage/` has the places."""

from contextlib import AbstractContextManager
from typing import Literal, NamedTuple, Protocol

from fairseat.ledger.state import Ledger

# `create` is `write` that may also start a ledger.
Mode = Literal["read", "write", "create"]


class Settings(NamedTuple):
    """What a later round takes over from the earlier ones."""

    top_n: int
    strategy: str | None


class Transaction(Protocol):
    """Its changes take effect together when the block ends well, or else not at all.

    A store has the current ledger, the one before the latest round, and a log of requests for each
    of the two that has a round open, by that round's number.
    """

    def revision(self) -> object:
        """Changes whenever a ledger does."""

    def settings(self) -> Settings | None:
        """Without loading the ledger. None while it has no round."""

    def current(self) -> Ledger | None:
        """None while no round is recorded or open."""

    def previous(self) -> Ledger | None:
        """None if there is no round to take back."""

    def log(self, number: int, first: int = 0) -> list[bytes]: ...

    def append(self, number: int, at: int, request: bytes) -> None: ...

    def advance(self, ledger: Ledger) -> None:
        """Make this the current ledger, and the current one the previous."""

    def go_back(self) -> None: ...

    def erase(self, current: Ledger, previous: Ledger | None, logs: dict[int, list[bytes]]) -> None:
        """Replace everything, and leave no copy of what was there."""


class Store(Protocol):
    name: str  # for messages

    def transaction(self, mode: Mode) -> AbstractContextManager[Transaction]: ...

    def finish_erasing(self) -> bool:
        """Clear away what `erase` and `go_back` left behind; whether an `erase` was unfinished."""
