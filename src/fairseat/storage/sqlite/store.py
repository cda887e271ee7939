"""The store that keeps a ledger in an SQLite file."""

import json
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zlib import crc32

from fairseat.errors import LedgerError
from fairseat.ledger.state import Ledger
from fairseat.ledger.store import Mode, Settings, Transaction
from fairseat.storage import codec
from fairseat.storage.codec import Header
from fairseat.storage.memory import MemoryStore
from fairseat.storage.pieces import DamageError, Writer, pieces_in
from fairseat.storage.sqlite import version_1
from fairseat.storage.sqlite.database import (
    APPLICATION_ID,
    FORMAT_VERSION,
    connect,
    require_intact,
    version_of,
)

TABLES = (
    "books (name TEXT PRIMARY KEY, revision INTEGER, crc32 INTEGER, header BLOB) WITHOUT ROWID",
    "pieces (id INTEGER PRIMARY KEY, data BLOB)",
    "requests (round INTEGER, number INTEGER, crc32 INTEGER, request BLOB,"
    " PRIMARY KEY (round, number)) WITHOUT ROWID",
)
CURRENT, PREVIOUS = "current", "previous"
# Rows of `books` that say that unused parts of the file may hold ids that the ledger no longer has.
ERASING, UNDONE = "erasing", "undone"


class SqliteStore:
    def __init__(self, path: Path) -> None:
        self._path, self.name = path, str(path)

    @contextmanager
    def transaction(self, mode: Mode) -> Iterator[Transaction]:
        if mode == "create" or self._path.exists():
            with connect(self._path, create=mode == "create") as database:
                database.execute("BEGIN" if mode == "read" else "BEGIN IMMEDIATE")
                version = version_of(database, self._path)
                if not version and mode == "create":
                    # On its own, so that the file is recognisable before it gets large.
                    _create_tables(database)
                    database.execute("COMMIT")
                    database.execute("BEGIN IMMEDIATE")
                    version = FORMAT_VERSION
                if version:
                    yield _FileTransaction(database, version)
                    database.execute("COMMIT")
                    return
        with MemoryStore().transaction(mode) as nothing_recorded:
            yield nothing_recorded

    def finish_erasing(self) -> bool:
        """Freed pages, and the unused parts of pages, keep old bytes until the file is rebuilt."""
        if not self._path.exists():
            return False
        with connect(self._path) as database:
            query = "SELECT name, revision FROM books WHERE name IN (?, ?)"
            if version_of(database, self._path) < 2 or not (
                marks := database.execute(query, (ERASING, UNDONE)).fetchall()
            ):
                return False
            try:
                database.execute("VACUUM")
                database.executemany("DELETE FROM books WHERE name = ? AND revision = ?", marks)
            except sqlite3.OperationalError as error:
                raise LedgerError(
                    f"{self._path}: cannot rebuild the file to clear ids from its unused parts "
                    f"({error}). Make room for two more copies of it, and forget the users again"
                ) from None
        return ERASING in dict(marks)


class _FileTransaction:
    def __init__(self, database: sqlite3.Connection, version: int) -> None:
        self._database, self._version = database, version
        self._checked = False
        self._of_version_1: Ledger | None = None

    def revision(self) -> object:
        if self._version == 1:
            return None
        query = "SELECT revision FROM books WHERE name = ?"
        return self._database.execute(query, (CURRENT,)).fetchone()

    def settings(self) -> Settings | None:
        header = self._current_header()
        return Settings(header["top_n"], header["strategy"]) if header else None

    def read_piece(self, piece: int) -> bytes:
        row = self._database.execute("SELECT data FROM pieces WHERE id = ?", (piece,)).fetchone()
        if row is None or not isinstance(row[0], bytes):
            raise DamageError(f"piece {piece} is missing")
        return row[0]

    def add_piece(self, data: memoryview) -> int:
        return self._database.execute("INSERT INTO pieces VALUES (NULL, ?)", (data,)).lastrowid or 0

    def _current_header(self) -> Header:
        header = self._header(CURRENT)
        return header if header and (header["rounds"] or header.get("open_round")) else {}

    def current(self) -> Ledger | None:
        return self._ledger(self._current_header())

    def previous(self) -> Ledger | None:
        return self._ledger(self._header(PREVIOUS))

    def log(self, number: int, first: int = 0) -> list[bytes]:
        query = "SELECT number, crc32, request FROM requests WHERE round = ? AND number >= ?"
        rows = self._database.execute(f"{query} ORDER BY number", (number, first))
        log = []
        for expected, (at, checksum, data) in enumerate(rows, first):
            if at != expected or not isinstance(data, bytes) or crc32(data) != checksum:
                raise DamageError(f"request {expected} is missing or fails its checksum")
            log.append(data)
        return log

    def append(self, number: int, at: int, request: bytes) -> None:
        row = number, at, crc32(request), request
        self._database.execute("INSERT INTO requests VALUES (?, ?, ?, ?)", row)

    def advance(self, ledger: Ledger) -> None:
        previous = self._current_header()
        writer = self._writer()
        if self._of_version_1 or not previous:
            before = self._of_version_1 or Ledger.empty(ledger.counts.top_n)
            previous = codec.encode(before, writer)
        self._save(codec.encode(ledger, writer), previous)

    def go_back(self) -> None:
        self._save(self._header(PREVIOUS), None)
        _write_header(self._database, UNDONE, None)

    def erase(self, current: Ledger, previous: Ledger | None, logs: dict[int, list[bytes]]) -> None:
        writer = self._writer()
        earlier = codec.encode(previous, writer) if previous else None
        header = codec.encode(current, writer)
        self._database.execute("DELETE FROM requests")
        for number, log in logs.items():
            for at, request in enumerate(log):
                self.append(number, at, request)
        self._save(header, earlier)
        _write_header(self._database, ERASING, None)

    def _header(self, name: str) -> Header | None:
        if self._version == 1:
            return version_1.read_header(self._database) if name == CURRENT else None
        query = "SELECT crc32, header FROM books WHERE name = ?"
        checksum, data = self._database.execute(query, (name,)).fetchone() or (None, None)
        if not isinstance(data, bytes) or crc32(data) != checksum:
            raise DamageError(f"its {name} header is missing or fails its checksum")
        return json.loads(data)

    def _ledger(self, header: Header | None) -> Ledger | None:
        if not header:
            return None
        if not self._checked:
            require_intact(self._database)
            self._checked = True
        try:
            if self._version > 1:
                return codec.decode(self, header)
            self._of_version_1 = version_1.read_ledger(self._database, header)
            return self._of_version_1
        except (KeyError, ValueError) as error:
            raise DamageError(f"a part is missing or does not fit: {error}") from None

    def _writer(self) -> Writer:
        """A file of version 1 is migrated here, in the transaction of its first change."""
        # Some builds of SQLite zero every page that they free, which doubles a round's writes.
        self._database.execute("PRAGMA secure_delete = OFF")
        if self._version == 1:
            self._database.execute("DROP TABLE parts")
            _create_tables(self._database)
            self._version = FORMAT_VERSION
        return Writer(self, pieces_in(self._header(CURRENT)))

    def _save(self, current: Header | None, previous: Header | None) -> None:
        """Write the headers, and drop what neither of them needs."""
        _write_header(self._database, CURRENT, current)
        _write_header(self._database, PREVIOUS, previous)
        pieces = json.dumps(list(pieces_in([current, previous])))
        rounds = [one["rounds"] + 1 for one in (current, previous) if one and one["open_round"]]
        unneeded = "NOT IN (SELECT value FROM json_each(?))"
        self._database.execute(f"DELETE FROM pieces WHERE id {unneeded}", (pieces,))
        self._database.execute(f"DELETE FROM requests WHERE round {unneeded}", (str(rounds),))


def _create_tables(database: sqlite3.Connection) -> None:
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for table in TABLES:
        database.execute(f"CREATE TABLE {table}")
    for name in (CURRENT, PREVIOUS):
        _write_header(database, name, None)


def _write_header(database: sqlite3.Connection, name: str, header: Header | None) -> None:
    data = json.dumps(header, separators=(",", ":")).encode()
    row = name, secrets.randbits(63), crc32(data), data
    database.execute("INSERT OR REPLACE INTO books VALUES (?, ?, ?, ?)", row)
