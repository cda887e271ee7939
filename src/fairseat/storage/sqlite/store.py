"""The store that keeps a ledger in an SQLite file. Writers take turns, requests included."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any
from zlib import crc32

from fairseat.errors import LedgerError
from fairseat.ledger.requests import Request, encode_request
from fairseat.ledger.state import Ledger
from fairseat.ledger.store import (
    VISITOR_WAIT_SECONDS,
    WAIT_SECONDS,
    Log,
    Mode,
    Reply,
    Result,
    Saved,
)
from fairseat.storage.database import (
    BATCH_ROWS,
    CURRENT,
    FORMAT_VERSION,
    PREVIOUS,
    DatabaseStore,
    key_of,
    write_header,
)
from fairseat.storage.pieces import DamageError
from fairseat.storage.sqlite.file import APPLICATION_ID, connect, require_intact, version_of
from fairseat.storage.sqlite.older_versions import read_version_1, read_version_2

TABLES = {
    "headers": "(name TEXT PRIMARY KEY, revision INTEGER, crc32 INTEGER, header BLOB)"
    " WITHOUT ROWID",
    "pieces": "(id INTEGER PRIMARY KEY, data BLOB)",
    "rounds": "(round INTEGER PRIMARY KEY, requests INTEGER DEFAULT 0, seats INTEGER DEFAULT 0)",
    "requests": "(round INTEGER, number INTEGER, visitor BLOB, crc32 INTEGER, request BLOB,"
    " PRIMARY KEY (round, number), UNIQUE (round, visitor)) WITHOUT ROWID",
    "seats": "(round INTEGER, service BLOB, taken INTEGER, PRIMARY KEY (round, service))"
    " WITHOUT ROWID",
}


class SqliteStore(DatabaseStore):
    pause = 0.03  # Waiting writers poll for the lock, and would miss a shorter gap.

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self.name = path, str(path)

    @contextmanager
    def _begin(self, mode: Mode) -> Iterator[sqlite3.Connection]:
        creates = mode in ("create", "serve")
        self._thread.unchecked, self._thread.older = mode in ("write", "create"), False
        if creates or self._path.exists():
            wait = VISITOR_WAIT_SECONDS if mode == "serve" else WAIT_SECONDS
            with connect(self._path, creates, wait) as database:
                database.execute("BEGIN" if mode == "read" else "BEGIN IMMEDIATE")
                version = version_of(database, self._path)
                if not version and creates:
                    # On its own, so that the file is recognisable before it gets large.
                    _create_tables(database, "main")
                    database.execute("COMMIT")
                    database.execute("BEGIN IMMEDIATE")
                    version = FORMAT_VERSION
                if version:
                    if older := version < FORMAT_VERSION:
                        self._upgrade(database, version, "temp" if mode == "read" else "main")
                    self._thread.older, changes = older and mode == "read", database.total_changes
                    yield database
                    idle = older and mode != "serve" and changes == database.total_changes
                    database.execute("ROLLBACK" if idle else "COMMIT")
                    return
        with nothing_recorded() as database:
            yield database

    def _upgrade(self, database: sqlite3.Connection, version: int, schema: str) -> None:
        """A reader upgrades into temporary tables, which hide the file's own and leave it alone."""
        require_intact(database)
        try:
            ledger = read_version_1(database) if version == 1 else None
            headers, logs = read_version_2(database) if version == 2 else ({}, {})
        except (KeyError, ValueError) as error:
            raise DamageError(f"a part is missing or does not fit: {error}") from None
        for table in ("parts", "books", "requests") if schema == "main" else ():
            database.execute(f"DROP TABLE IF EXISTS {table}")
        _create_tables(database, schema, with_pieces=version == 1)
        with self._entered(nullcontext(database)):
            if ledger:
                self.commit(self.write(ledger), None)
            for name, header in headers.items():
                write_header(database, name, header)
            for key, requests in logs.items():
                database.execute("INSERT INTO rounds (round) VALUES (?)", (key,))
                self.import_requests(key, requests)

    def revision(self) -> int | None:
        with self._session():
            return None if self._thread.older else super().revision()

    def load(self, saved: Saved) -> Ledger:
        # Checksums guard what is read. This guards against writing into a file that is damaged.
        if getattr(self._thread, "session", None) and self._thread.unchecked:
            require_intact(self._thread.session)
            self._thread.unchecked = False
        return super().load(saved)

    def last_number(self, key: int) -> int:
        return self._totals(key)[0]

    def seats_taken(self, key: int) -> Callable[[str], int]:
        with self._session() as database:
            rows = database.execute("SELECT service, taken FROM seats WHERE round = ?", (key,))
            if _checksum(dict(rows)) != self._totals(key)[1]:
                raise DamageError("the seats taken fail their checksum")
            return super().seats_taken(key)

    def add_request(
        self,
        key: int,
        request: Request,
        capacities: list[int],
        *,
        revision: int | None,
        after: int,
        may_be_behind: bool,
        wants_unseen: bool,
    ) -> Reply:
        with self._session("serve"):
            last = self.last_number(key)
            # A log that has got shorter means that a backup has been put in the file's place.
            if revision != self.revision() or last < after:
                return Reply(Result.OUTDATED, Log([], after))
            unseen = self.log(key, after) if last > after else Log([], after)
            if self.request_of(key, request.user or ""):
                return Reply(Result.REPEATED, unseen)
            if unseen.last < last or (unseen.requests and not may_be_behind):
                return Reply(Result.BEHIND, unseen)
            services = list(map(key_of, request.services))
            taken = [self._taken(key, service) for service in services]
            if any(map(int.__ge__, taken, capacities)):
                return Reply(Result.FULL, unseen, taken)
            self._append(key, [(key_of(request.user), encode_request(request))])
            self._add_to_seats(key, dict.fromkeys(services, 1))
        return Reply(Result.ADDED, Log(unseen.requests, last + 1), [one + 1 for one in taken])

    def _add_piece(self, session: Any, data: memoryview) -> int:
        return session.execute("INSERT INTO pieces VALUES (NULL, ?)", (data,)).lastrowid

    def _append(self, key: int, rows: list[tuple[bytes | None, bytes]]) -> None:
        last, database = self.last_number(key), self._thread.session
        numbered = (
            (key, number, visitor, crc32(data), data)
            for number, (visitor, data) in enumerate(rows, last + 1)
        )
        database.executemany("INSERT INTO requests VALUES (?, ?, ?, ?, ?)", numbered)
        database.execute("UPDATE rounds SET requests = ? WHERE round = ?", (last + len(rows), key))

    def _add_to_seats(self, key: int, changes: Mapping[bytes, int]) -> None:
        database = self._thread.session
        rows = [(key, one, self._taken(key, one) + change) for one, change in changes.items()]
        database.executemany("INSERT OR REPLACE INTO seats VALUES (?, ?, ?)", rows)
        update = "UPDATE rounds SET seats = seats + ? WHERE round = ?"
        database.execute(update, (_checksum(changes), key))

    def _taken(self, key: int, service: bytes) -> int:
        query = "SELECT taken FROM seats WHERE round = ? AND service = ?"
        (taken,) = self._thread.session.execute(query, (key, service)).fetchone() or (0,)
        if not isinstance(taken, int):
            raise DamageError("a count of seats is no number")
        return taken

    def _totals(self, key: int) -> tuple[int, int]:
        """A round's number of requests, and the checksum of its seats."""
        with self._session() as database:
            query = "SELECT requests, seats FROM rounds WHERE round = ?"
            totals = database.execute(query, (key,)).fetchone() or (0, 0)
            if not all(isinstance(total, int) for total in totals):
                raise DamageError("an open round's totals are no numbers")
            return totals

    def _require_no_gap(self, key: int, after: int, numbers: list[int]) -> None:
        last = min(self.last_number(key), after + BATCH_ROWS)
        if numbers != list(range(after + 1, last + 1)):
            raise DamageError("a request is missing")

    def _clear_unused_space(self) -> None:
        """Freed pages, and the unused parts of pages, keep old bytes until the file is rebuilt."""
        with connect(self._path) as database:
            try:
                database.execute("VACUUM")
            except sqlite3.OperationalError as error:
                raise LedgerError(
                    f"{self._path}: cannot rebuild the file to clear ids from its unused parts "
                    f"({error}). Make room for two more copies of it, and forget the users again"
                ) from None


@contextmanager
def nothing_recorded() -> Iterator[sqlite3.Connection]:
    """Empty tables, to read from where no ledger has been started."""
    with closing(sqlite3.connect(":memory:")) as database:
        _create_tables(database, "main")
        yield database


def _create_tables(database: sqlite3.Connection, schema: str, with_pieces: bool = True) -> None:
    database.execute(f"PRAGMA {schema}.application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA {schema}.user_version = {FORMAT_VERSION}")
    for name, columns in TABLES.items():
        if with_pieces or name != "pieces":
            database.execute(f"CREATE TABLE {schema}.{name} {columns}")
    for name in (CURRENT, PREVIOUS):
        write_header(database, name, None)


def _checksum(seats: Mapping[bytes, int]) -> int:
    """A sum, so that it can follow each change."""
    try:
        return sum(count * (1 + crc32(service) % 2**24) for service, count in seats.items())
    except TypeError:
        raise DamageError("a count of seats is no number") from None
