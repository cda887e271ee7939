"""Opening a ledger's SQLite file, and saying what went wrong with it."""

import os
import sqlite3
import struct
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote_from_bytes

from fairseat.errors import LedgerError
from fairseat.ledger.forks import holding_off_forks
from fairseat.ledger.store import WAIT_SECONDS, damaged
from fairseat.storage.database import require_known_version
from fairseat.storage.pieces import DamageError

APPLICATION_ID = int.from_bytes(b"FAIR", "big")
SQLITE_START = b"SQLite format 3\0"

# Closing any descriptor of a file drops all of the process's locks on it, SQLite's included. So
# no thread may look at a ledger's first bytes while another is in a transaction on it.
_thread_locks: dict[str, threading.RLock] = {}


@contextmanager
def connect(
    path: Path, create: bool = False, wait: float = WAIT_SECONDS
) -> Iterator[sqlite3.Connection]:
    """A connection lasts for one transaction, so none is ever carried across a fork."""
    with holding_off_forks(), _thread_locks.setdefault(os.path.realpath(path), threading.RLock()):
        _refuse_foreign(path)
        address = f"{address_of(path.absolute())}?mode={'rwc' if create else 'rw'}"
        try:
            database = sqlite3.connect(address, wait, uri=True, isolation_level=None)
        except sqlite3.Error as error:
            raise LedgerError(f"{path}: cannot open the ledger: {error}") from None
        try:
            with closing(database):
                # For a commit to survive a power cut, the journal's removal has to be synced too,
                # and macOS has to be asked to empty the drive's own cache.
                database.execute("PRAGMA synchronous = EXTRA")
                database.execute("PRAGMA fullfsync = ON")
                # Some builds zero every page that they free, which doubles a round's writes.
                database.execute("PRAGMA secure_delete = OFF")
                yield database
        except (sqlite3.Error, DamageError, UnicodeDecodeError) as error:
            raise _explain(path, error, wait) from None


def address_of(path: PurePath) -> str:
    """SQLite refuses a host's name where `as_uri` puts it, so a network path keeps its slashes."""
    name = path.as_posix()
    return "file://" + quote_from_bytes(os.fsencode(name if name[0] == "/" else f"/{name}"), "/:")


def is_database(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(SQLITE_START)) == SQLITE_START
    except OSError:
        return False


def version_of(database: sqlite3.Connection, path: Path) -> int:
    """0 for an empty file."""
    version = database.execute("PRAGMA user_version").fetchone()[0]
    require_known_version(path, version)
    return version


def require_intact(database: sqlite3.Connection) -> None:
    if database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise DamageError("it fails SQLite's integrity check")


def _refuse_foreign(path: Path) -> None:
    """Judged from the first bytes, because SQLite may alter a database just by opening it."""
    try:
        with path.open("rb", buffering=0) as file:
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
    if not start.startswith(SQLITE_START) or application != APPLICATION_ID or not version:
        raise LedgerError(f"{path} is not a fairseat ledger, or is damaged; it was left untouched")
    require_known_version(path, version)


def _explain(path: Path, error: Exception, wait: float) -> LedgerError:
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
    if code == sqlite3.SQLITE_BUSY:
        return LedgerError(f"{path} has been in use by another run for {wait} s; try again")
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
        return damaged(path, error)
    return LedgerError(
        f"{path}: {error}. Nothing was recorded; check the free space and the permissions"
    )
