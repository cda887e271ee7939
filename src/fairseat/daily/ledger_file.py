"""The ledger on disk. SQLite makes each round all or nothing, and makes writers take turns."""

import json
import sqlite3
import struct
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from zlib import crc32

from fairseat.daily.book import Book
from fairseat.daily.ledger_format import FORMAT_VERSION, HEADER, NO_ROUNDS, decode, encode
from fairseat.errors import LedgerError

APPLICATION_ID = int.from_bytes(b"FAIR", "big")
WAIT_SECONDS = 300

# Closing any descriptor of a file drops all of the process's locks on it, SQLite's included. So
# no thread may look at a ledger's first bytes while another is in a transaction.
_one_thread_at_a_time = threading.RLock()


def read_header(path: Path) -> dict[str, Any]:
    """The ledger's settings, without loading the rest. Empty if no round is recorded."""
    if not path.exists():
        return {}
    with _connect(path, "rw") as database:
        database.execute("BEGIN")
        if _is_blank(database):
            return {}
        return json.loads(_read_parts(database, path, HEADER)[HEADER]) or {}


def read_book(path: Path) -> Book | None:
    """None if no round is recorded."""
    if not path.exists():
        return None
    with _connect(path, "rw") as database:
        database.execute("BEGIN")
        return None if _is_blank(database) else _load(database, path)


@contextmanager
def update_book(path: Path, top_n: int) -> Iterator[Book]:
    """The book, locked against other runs. It is saved, whole, only if the block ends well."""
    with _connect(path, "rwc") as database:
        _create_if_blank(database)
        database.execute("BEGIN IMMEDIATE")
        book = _load(database, path) or Book.empty(top_n)
        require_same_top_n(path, book.ledger.top_n, top_n)
        rounds = book.ledger.rounds
        yield book
        if book.ledger.rounds != rounds:
            database.execute("DELETE FROM parts")
            for name, data in encode(book):
                _write_part(database, name, data)
            database.execute("COMMIT")


def require_same_top_n(path: Path, recorded: int, asked: int) -> None:
    if recorded != asked:
        raise LedgerError(
            f"{path} was recorded with N = {recorded}, not {asked}. Fairness depends on N: "
            f"keep top N at {recorded}, or start another ledger"
        )


@contextmanager
def _connect(path: Path, mode: str) -> Iterator[sqlite3.Connection]:
    with _one_thread_at_a_time:
        _refuse_foreign(path)
        address = f"{path.absolute().as_uri()}?mode={mode}"
        try:
            with closing(
                sqlite3.connect(address, uri=True, timeout=WAIT_SECONDS, isolation_level=None)
            ) as database:
                # EXTRA also syncs the journal's removal, so a commit survives a power cut.
                database.execute("PRAGMA synchronous = EXTRA")
                yield database
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise _explain(path, error) from None


def _refuse_foreign(path: Path) -> None:
    """Judged from the first bytes, because SQLite may alter a database just by opening it."""
    try:
        with path.open("rb") as file:
            start = file.read(100)
    except FileNotFoundError:
        if path.parent.is_dir():
            return
        raise LedgerError(f"{path}: the folder {path.parent} does not exist") from None
    except OSError as error:
        raise LedgerError(f"{path}: cannot open the ledger: {error.strerror}") from None
    if not start:
        return
    version, application = struct.unpack_from(">I4xI", start.ljust(100, b"\0"), 60)
    if not start.startswith(b"SQLite format 3\0") or application != APPLICATION_ID or not version:
        raise LedgerError(f"{path} is not a fairseat ledger, or is damaged; it was left untouched")
    if version > FORMAT_VERSION:
        raise LedgerError(
            f"{path} has format version {version}, newer than this fairseat's {FORMAT_VERSION}; "
            "it was left untouched. Upgrade fairseat"
        )


def _is_blank(database: sqlite3.Connection) -> bool:
    return database.execute("PRAGMA application_id").fetchone()[0] == 0


def _create_if_blank(database: sqlite3.Connection) -> None:
    """A small transaction of its own, so that the file is recognisable before it gets large."""
    database.execute("BEGIN IMMEDIATE")
    if _is_blank(database):
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        database.execute("CREATE TABLE parts (name TEXT PRIMARY KEY, crc32 INTEGER, data BLOB)")
        _write_part(database, HEADER, NO_ROUNDS)
    database.execute("COMMIT")


def _write_part(database: sqlite3.Connection, name: str, data: bytes) -> None:
    database.execute("INSERT INTO parts VALUES (?, ?, ?)", (name, crc32(data), data))


def _read_parts(database: sqlite3.Connection, path: Path, pattern: str) -> dict[str, bytes]:
    parts = {}
    query = "SELECT name, crc32, data FROM parts WHERE name GLOB ?"
    for name, checksum, data in database.execute(query, (pattern,)):
        if not isinstance(data, bytes) or crc32(data) != checksum:
            raise _damaged(path, f"the part {name!r} fails its checksum")
        parts[name] = data
    if HEADER not in parts:
        raise _damaged(path, "its header is missing")
    return parts


def _load(database: sqlite3.Connection, path: Path) -> Book | None:
    if database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise _damaged(path, "it fails SQLite's integrity check")
    parts = _read_parts(database, path, "*")
    try:
        return decode(parts)
    except (KeyError, ValueError) as error:
        raise _damaged(path, f"a part is missing or does not fit: {error}") from None


def _damaged(path: Path, cause: str) -> LedgerError:
    return LedgerError(f"{path} is damaged ({cause}) and was left untouched. Restore a backup")


def _explain(path: Path, error: Exception) -> LedgerError:
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
    if code == sqlite3.SQLITE_BUSY:
        return LedgerError(f"{path} has been in use by another run for {WAIT_SECONDS} s; try again")
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
        return _damaged(path, str(error))
    return LedgerError(
        f"{path}: {error}. Nothing was recorded; check the free space and the permissions"
    )
