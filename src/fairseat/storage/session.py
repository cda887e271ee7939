"""One use of a database, from connecting to letting go."""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Self

from fairseat.errors import LedgerError
from fairseat.ledger.calls import Call


class Session(ABC):
    """For a `with` block, whose errors come out as `LedgerError`. Parameters are marked `?`."""

    def __init__(self, call: Call) -> None:
        self.call = call
        self.version = 0  # of the ledger's format
        self.database: sqlite3.Connection | None = None

    @abstractmethod
    def explain(self, error: BaseException) -> LedgerError | None:
        """None for an error that is not the database's."""

    def execute(self, statement: str, values: Sequence[Any] = ()) -> Any:
        assert self.database
        return self.database.execute(statement, values)

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        assert self.database
        self.database.executemany(statement, rows)

    def disconnect(self) -> None:
        """Takes back whatever is not committed. It may be repeated."""
        if self.database:
            self.database.close()
            self.database = None

    def release(self) -> None:
        self.disconnect()
        self.call.held.pop(self, None)

    def __enter__(self) -> Self:
        self.call.held[self] = None
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self.release()
        if error and (explained := self.explain(error)):
            raise explained from None
