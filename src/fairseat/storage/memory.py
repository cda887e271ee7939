"""The store that keeps a ledger in memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fairseat.ledger.state import Ledger, open_numbers
from fairseat.ledger.store import Mode, Settings, Transaction


class _Contents(NamedTuple):
    revision: int
    current: Ledger | None
    previous: Ledger | None
    logs: dict[int, list[bytes]]


class MemoryStore:
    """One assignment commits, so an interrupt cannot leave half a round. The caller locks."""

    name = "this Recommender"

    def __init__(self) -> None:
        self._contents = _Contents(0, None, None, {})

    @contextmanager
    def transaction(self, mode: Mode) -> Iterator[Transaction]:
        transaction = _MemoryTransaction(self._contents)
        yield transaction
        self._contents = transaction.contents

    def finish_erasing(self) -> bool:
        return False


class _MemoryTransaction:
    def __init__(self, contents: _Contents) -> None:
        self.contents = contents

    def revision(self) -> object:
        return self.contents.revision

    def settings(self) -> Settings | None:
        ledger = self.current()
        return Settings(ledger.counts.top_n, ledger.strategy) if ledger else None

    def current(self) -> Ledger | None:
        ledger = self.contents.current
        return ledger if ledger and (ledger.counts.rounds or ledger.open_round) else None

    def previous(self) -> Ledger | None:
        return self.contents.previous

    def log(self, number: int, first: int = 0) -> list[bytes]:
        return self.contents.logs[number][first:]

    def append(self, number: int, at: int, request: bytes) -> None:
        self.contents.logs[number].append(request)  # the one change of its transaction

    def advance(self, ledger: Ledger) -> None:
        previous = self.current() or Ledger.empty(ledger.counts.top_n)
        self.erase(ledger, previous, self.contents.logs)

    def go_back(self) -> None:
        assert self.contents.previous
        self.erase(self.contents.previous, None, self.contents.logs)

    def erase(self, current: Ledger, previous: Ledger | None, logs: dict[int, list[bytes]]) -> None:
        logs = {number: logs.get(number, []) for number in open_numbers(current, previous)}
        self.contents = _Contents(self.contents.revision + 1, current, previous, logs)
