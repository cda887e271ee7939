"""One use of a connection to PostgreSQL, and what to say when it fails."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import psycopg
from psycopg.errors import LockNotAvailable
from psycopg.pq import TransactionStatus

from fairseat.errors import LedgerError
from fairseat.ledger.calls import Call
from fairseat.ledger.store import damaged
from fairseat.storage.pieces import DamageError
from fairseat.storage.postgres.connections import Connection, Connections, NoAnswerError
from fairseat.storage.session import Session

T = TypeVar("T")


class ServerSession(Session):
    """Its statements go to the server, unless empty tables stand in for a ledger not started."""

    def __init__(self, call: Call, connections: Connections) -> None:
        super().__init__(call)
        self._connections = connections
        self._connection: Connection | None = None
        self._may_cancel = False
        self.requests_read: list[tuple[int, bytes]] = []  # each as its round and its visitor

    @property
    def connection(self) -> Connection:
        assert self._connection
        return self._connection

    @property
    def lock_timeout(self) -> int:
        """In milliseconds, of which 0 would mean for ever."""
        return int(1000 * self.call.seconds_left) or 1

    def start(self, first_step: Callable[[], T], may_cancel: bool) -> T:
        """Connect, and take a step that can be repeated: a kept connection may turn out dead.

        A change to the whole ledger must not be cancelled when time is up. If it is waiting for a
        standby, that would let others see what the standby lacks.
        """
        self._may_cancel = may_cancel
        if kept := self._connections.kept():
            self._connection, kept.call = kept, self.call
            try:
                return first_step()
            except psycopg.Error as error:
                if not _is_lost(error):
                    raise
                kept.close()
                self._connections.close_kept()  # After a restart they are all dead.
        self._connection = self._connections.new(self.call)
        self._connection.call = self.call
        return first_step()

    def committing(self, step: Callable[[], T]) -> T:
        """If this step fails, nobody can tell whether it has committed."""
        try:
            return step()
        except (psycopg.Error, NoAnswerError) as error:
            self.call.may_have_recorded |= not isinstance(error, LockNotAvailable)
            raise

    def script(self, statements: str) -> list[tuple]:
        """Several in one exchange. Returns the rows of the last."""
        cursor = self.connection.execute(statements)
        while cursor.nextset():
            pass
        return cursor.fetchall() if cursor.description else []

    def execute(self, statement: str, values: Sequence[Any] = ()) -> Any:
        if self.database:
            return super().execute(statement, values)
        return self.connection.rows.execute(statement.replace("?", "%s"), values or None)

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        if self.database:
            super().executemany(statement, rows)
        else:
            self.connection.rows.executemany(statement.replace("?", "%s"), rows)

    def disconnect(self) -> None:
        super().disconnect()
        if self._connection:
            self._connection.close()
            self._connection = None

    def explain(self, error: BaseException) -> LedgerError | None:
        if isinstance(error, DamageError):
            return damaged(self.call.name, error)
        if isinstance(error, LockNotAvailable):
            return self.call.kept_waiting()
        if isinstance(error, NoAnswerError):
            return self.call.failure(f"the server has not answered within {self.call.seconds:g} s")
        if isinstance(error, psycopg.Error):
            cause = " ".join((error.diag.message_primary or str(error)).split())
            return self.call.failure(cause.rstrip("."))
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if connection := self._connection:
            if not error and connection.pgconn.transaction_status == TransactionStatus.IDLE:
                self._connection = None
                self._connections.keep(connection)
            elif isinstance(error, NoAnswerError) and self._may_cancel:
                _cancel(connection)
        super().__exit__(kind, error, traceback)


def _is_lost(error: psycopg.Error) -> bool:
    if error.sqlstate is None:
        return isinstance(error, psycopg.OperationalError)
    return error.sqlstate.startswith(("08", "57P"))


def _cancel(connection: Connection) -> None:
    """Without this, each visitor would leave a process waiting on the server."""
    if psycopg.capabilities.has_cancel_safe():  # With an older libpq, this too could hang.
        with suppress(psycopg.Error):
            connection.cancel_safe(timeout=0.5)
