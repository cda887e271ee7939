"""Connections to a ledger's database, and what to say when one fails."""

import os
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict

from fairseat.errors import InputError, LedgerError
from fairseat.ledger.store import VISITOR_WAIT_SECONDS, damaged
from fairseat.storage.address import Url
from fairseat.storage.pieces import DamageError

# Either side gives a silent other up after about ten seconds. So a worker that is cut off gets an
# error, and the server frees its locks. What the URL says comes first.
CLIENT_SETTINGS = {
    "connect_timeout": 10,
    "tcp_user_timeout": 10_000,
    "keepalives_idle": 4,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "fallback_application_name": "fairseat",
}
SERVER_SETTINGS = {
    "tcp_user_timeout": 10_000,
    "tcp_keepalives_idle": 4,
    "tcp_keepalives_interval": 2,
    "tcp_keepalives_count": 3,
    "lock_timeout": 1000 * VISITOR_WAIT_SECONDS,
    "default_transaction_isolation": "read committed",
    "plan_cache_mode": "force_generic_plan",  # Or a new round's key is planned for again and again.
    "enable_seqscan": "off",  # Every statement has its index, however small a table was at first.
    "jit": "off",
}


class Session:
    """A connection that takes statements as SQLite does."""

    def __init__(self, connection: psycopg.Connection) -> None:
        self.connection, self.cursor = connection, connection.cursor(binary=True)
        self.found_ledger = False

    def execute(self, statement: str, values: Sequence[Any] = ()) -> Any:
        return self.cursor.execute(statement.replace("?", "%s"), values or None)

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        self.cursor.executemany(statement.replace("?", "%s"), rows)


class Connections:
    """One for each thread that is at work. They are kept for later, unless one has failed."""

    def __init__(self, url: Url) -> None:
        self._url = url
        try:
            given = conninfo_to_dict(url.for_libpq)
        except (psycopg.Error, UnicodeError):  # Its message would quote the URL.
            raise InputError(
                f"{url.shown}: the URL has an option that libpq does not know, or a character that "
                "has to be written with %, such as a space (%20) or % itself (%25)"
            ) from None
        if "PGCONNECT_TIMEOUT" in os.environ:
            given.setdefault("connect_timeout", os.environ["PGCONNECT_TIMEOUT"])
        self._settings: dict[str, Any] = CLIENT_SETTINGS | given
        # By process, as a fork must neither use its parent's connections nor close them.
        self._idle: dict[int, list[Session]] = {}
        weakref.finalize(self, _close_all, self._idle)

    @contextmanager
    def session(self, writes: bool) -> Iterator[Session]:
        idle, session = self._idle.setdefault(os.getpid(), []), None
        try:
            try:
                session = idle.pop()
            except IndexError:
                session = self._connect()
            yield session
        except BaseException as error:
            if session:
                session.connection.close()  # This ends its transaction, whatever state that is in.
            if isinstance(error, DamageError):
                raise damaged(self._url.shown, error) from None
            if not isinstance(error, psycopg.Error):
                raise
            _close_all(self._idle)  # After a restart they are all dead.
            raise LedgerError(self._explain(error, writes and bool(session))) from None
        idle.append(session)

    def _connect(self) -> Session:
        session = Session(psycopg.connect(autocommit=True, **self._settings))
        path = sql.Identifier(self._url.schema).as_string()
        settings = SERVER_SETTINGS | {"search_path": path}
        query = (
            "SELECT set_config(name, value, false) FROM unnest(?::text[], ?::text[]) s(name, value)"
        )
        values = list(settings), list(map(str, settings.values()))
        session.execute(query, values)
        return session

    def _explain(self, error: psycopg.Error, may_have_written: bool) -> str:
        name = self._url.shown
        if isinstance(error, psycopg.errors.LockNotAvailable):
            return f"{name} is in use by another run; try again"
        cause = " ".join((error.diag.message_primary or str(error)).split()).rstrip(".")
        lost = error.sqlstate is None or error.sqlstate.startswith(("08", "57P"))
        if lost and may_have_written:
            return (
                f"{name}: the connection was lost ({cause}). The change may have been recorded; "
                "asking again with the same round id counts it once"
            )
        return f"{name}: {cause}. Nothing was recorded"

    def __reduce__(self) -> tuple:
        return Connections, (self._url,)


def _close_all(idle: dict[int, list[Session]]) -> None:
    for session in idle.pop(os.getpid(), []):
        session.connection.close()
