"""What the stores on SQLite and on PostgreSQL share: the tables of docs/ledger-format.md."""

import json
import secrets
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from hashlib import blake2b
from typing import Any, Protocol
from zlib import crc32

from fairseat.errors import LedgerError
from fairseat.ledger.forks import holding_off_forks
from fairseat.ledger.requests import Request, decode_request, encode_request, seats_in
from fairseat.ledger.state import Ledger
from fairseat.ledger.store import Log, Mode, Saved, damaged
from fairseat.storage import codec
from fairseat.storage.codec import Header
from fairseat.storage.pieces import DamageError, Writer, pieces_in

FORMAT_VERSION = 3
CURRENT, PREVIOUS = "current", "previous"
# Rows of `headers` that say that unused space may hold ids that the ledger no longer has.
ERASING, UNDONE = "erasing", "undone"
# Long work goes in batches of this many rows, so that requests get their turn in between.
BATCH_ROWS = 10_000
LONGEST_KEY = 200


class Session(Protocol):
    """One transaction's connection. Statements mark their parameters with `?`."""

    def execute(self, statement: str, values: Sequence[Any] = ...) -> Any: ...

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]]) -> Any: ...


class DatabaseStore(ABC):
    """A `Store`, but for connecting and for the statements that take and give back seats."""

    name: str
    pause = 0.0  # between the batches of long work

    def __init__(self) -> None:
        self._thread = threading.local()

    @abstractmethod
    def _begin(self, mode: Mode) -> AbstractContextManager[Session]:
        """A transaction, whose errors come out as `LedgerError`."""

    @abstractmethod
    def _add_piece(self, session: Any, data: memoryview) -> int: ...

    @abstractmethod
    def _append(self, key: int, rows: list[tuple[bytes | None, bytes]]) -> None:
        """Add requests, each as its user's key and its encoding, under the next numbers."""

    @abstractmethod
    def _add_to_seats(self, key: int, changes: Mapping[bytes, int]) -> None: ...

    @abstractmethod
    def _clear_unused_space(self) -> None: ...

    def _beside_requests(self) -> AbstractContextManager[Session]:
        """For a write that no request depends on."""
        return self._session("write")

    @contextmanager
    def transaction(self, mode: Mode) -> Iterator[None]:
        with self._session(mode):
            yield

    def _session(self, mode: Mode = "read") -> AbstractContextManager[Session]:
        """The transaction that this thread is in, or else a new one."""
        session = getattr(self._thread, "session", None)
        return nullcontext(session) if session else self._entered(self._begin(mode))

    @contextmanager
    def _entered(self, transaction: AbstractContextManager[Session]) -> Iterator[Session]:
        with holding_off_forks(), transaction as session:
            try:
                self._thread.session = session
                yield session
            finally:
                self._thread.session = None

    def revision(self) -> int | None:
        with self._session() as session:
            query = "SELECT revision FROM headers WHERE name = ?"
            row = session.execute(query, (CURRENT,)).fetchone()
            return row and row[0]

    def current(self) -> Saved | None:
        saved = _saved(self._header(CURRENT))
        return saved if saved and (saved.rounds or saved.open_rounds) else None

    def previous(self) -> Saved | None:
        return _saved(self._header(PREVIOUS))

    def load(self, saved: Saved) -> Ledger:
        try:
            return codec.decode(self, saved.contents)
        except (KeyError, ValueError) as error:
            raise self._damaged(f"a part is missing or does not fit: {error}") from None

    def write(self, ledger: Ledger, revision: int | None = None) -> Saved:
        def add_piece(data: memoryview) -> int:
            with self._beside_requests() as session:
                # Or the piece could bring back ids that a `forget` has erased meanwhile.
                if revision is not None and revision != self.revision():
                    raise LedgerError(f"{self.name} has changed meanwhile")
                piece = self._add_piece(session, data)
            if revision is not None:
                time.sleep(self.pause)
            return piece

        writer = Writer(self, add_piece, pieces_in(self._header(CURRENT)))
        saved = _saved(codec.encode(ledger, writer) | {"open_rounds": {}})
        assert saved
        return saved

    def commit(self, current: Saved, previous: Saved | None) -> None:
        headers = [
            saved.contents | {"open_rounds": saved.open_rounds} if saved else None
            for saved in (current, previous)
        ]
        with self._session("create") as session:
            for name, header in zip((CURRENT, PREVIOUS), headers, strict=True):
                write_header(session, name, header)
            keys = _open_keys(current, previous) - _stored_keys(session)
            session.executemany("INSERT INTO rounds (round) VALUES (?)", [(key,) for key in keys])
            stored = {piece for (piece,) in session.execute("SELECT id FROM pieces").fetchall()}
            unneeded = [(piece,) for piece in stored - pieces_in(headers).keys()]
            session.executemany("DELETE FROM pieces WHERE id = ?", unneeded)

    def read_piece(self, piece: int, checksum: int) -> bytes:
        with self._session() as session:
            row = session.execute("SELECT data FROM pieces WHERE id = ?", (piece,)).fetchone()
        if row is None or not isinstance(row[0], bytes):
            raise self._damaged(f"piece {piece} is missing")
        if crc32(row[0]) != checksum:
            raise self._damaged(f"piece {piece} fails its checksum")
        return row[0]

    def request_of(self, key: int, user: str) -> Request | None:
        with self._session() as session:
            query = "SELECT crc32, request FROM requests WHERE round = ? AND visitor = ?"
            row = session.execute(query, (key, key_of(user))).fetchone()
            request = decode_request(checked_request(*row)) if row else None
            if request and request.user != user:
                raise DamageError("a request is filed under another user")
            return request

    def log(self, key: int, after: int = 0) -> Log:
        with self._session() as session:
            query = "SELECT number, crc32, request FROM requests WHERE round = ? AND number > ?"
            query += f" ORDER BY number LIMIT {BATCH_ROWS}"
            rows = session.execute(query, (key, after)).fetchall()
            self._require_no_gap(key, after, [row[0] for row in rows])
            requests = [checked_request(checksum, data) for _, checksum, data in rows]
            return Log(list(filter(None, requests)), rows[-1][0] if rows else after)

    def _require_no_gap(self, key: int, after: int, numbers: list[int]) -> None:  # noqa: B027
        """Only where requests are numbered without gaps can a lost one be told."""

    def visitors(self, key: int) -> int:
        with self._session() as session:
            query = "SELECT count(visitor) FROM requests WHERE round = ?"
            return session.execute(query, (key,)).fetchone()[0]

    def seats_taken(self, key: int) -> Callable[[str], int]:
        with self._session() as session:
            query = "SELECT service, taken FROM seats WHERE round = ?"
            taken = dict(session.execute(query, (key,)).fetchall())
        return lambda service: taken.get(key_of(service), 0)

    def replace_request(self, key: int, old: Request, new: Request) -> None:
        with self._session("write") as session:
            session.execute(
                "UPDATE requests SET visitor = NULL, crc32 = 0, request = ?"
                " WHERE round = ? AND visitor = ?",
                (b"", key, key_of(old.user)),
            )
            self._append(key, [(key_of(new.user), encode_request(new))])
            freed = [one for one in old.services if one not in new.services]
            self._add_to_seats(key, dict.fromkeys(map(key_of, freed), -1))

    def import_requests(self, key: int, requests: list[bytes]) -> None:
        with self._session("create"):
            self._append(key, [(key_of(decode_request(data).user), data) for data in requests])
            self._add_to_seats(
                key, {key_of(name): count for name, count in seats_in(requests).items()}
            )

    def tidy(self) -> None:
        with self._session() as session:
            unneeded = _stored_keys(session) - _open_keys(self.current(), self.previous())
        for key in unneeded:
            while self._drop_a_batch(key):
                time.sleep(self.pause)

    def _drop_a_batch(self, key: int) -> bool:
        with self._beside_requests() as session:
            query = "SELECT min(number) FROM requests WHERE round = ?"
            if (first := session.execute(query, (key,)).fetchone()[0]) is not None:
                delete = "DELETE FROM requests WHERE round = ? AND number < ?"
                session.execute(delete, (key, first + BATCH_ROWS))
                if session.execute(query, (key,)).fetchone()[0] is not None:
                    return True
            for table in ("seats", "rounds"):
                session.execute(f"DELETE FROM {table} WHERE round = ?", (key,))
            return False

    def mark_for_erasing(self, urgent: bool) -> None:
        with self._session("write") as session:
            write_header(session, ERASING if urgent else UNDONE, None)

    def finish_erasing(self) -> bool:
        self.tidy()
        with self._session() as session:
            query = "SELECT name, revision FROM headers WHERE name IN (?, ?)"
            marks = session.execute(query, (ERASING, UNDONE)).fetchall()
        if marks:
            self._clear_unused_space()
            with self._beside_requests() as session:
                session.executemany("DELETE FROM headers WHERE name = ? AND revision = ?", marks)
        return ERASING in dict(marks)

    def _header(self, name: str) -> Header | None:
        with self._session() as session:
            query = "SELECT crc32, header FROM headers WHERE name = ?"
            return checked_header(name, session.execute(query, (name,)).fetchone())

    def _damaged(self, cause: str) -> LedgerError:
        return damaged(self.name, cause)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_thread": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _thread=threading.local())


def key_of(name: str | None) -> Any:
    """An id as an index can hold it, whatever its length. No UTF-8 text starts like a digest."""
    if name is None:
        return None
    text = name.encode()
    return text if len(text) <= LONGEST_KEY else b"\xff" + blake2b(text, digest_size=20).digest()


def write_header(session: Session, name: str, header: Header | None) -> None:
    data = json.dumps(header, separators=(",", ":")).encode()
    session.execute("DELETE FROM headers WHERE name = ?", (name,))
    row = name, secrets.randbits(63), crc32(data), data
    session.execute("INSERT INTO headers VALUES (?, ?, ?, ?)", row)


def checked_header(name: str, row: tuple[int, bytes] | None) -> Header | None:
    if row is None or not isinstance(row[1], bytes) or crc32(row[1]) != row[0]:
        raise DamageError(f"its {name} header is missing or fails its checksum")
    return json.loads(row[1])


def checked_request(checksum: int, data: object) -> bytes:
    if not isinstance(data, bytes) or crc32(data) != checksum:
        raise DamageError("a request fails its checksum")
    return data


def require_known_version(name: object, version: int) -> None:
    if version > FORMAT_VERSION:
        raise LedgerError(
            f"{name} has format version {version}, newer than this fairseat's {FORMAT_VERSION}; "
            "it was left untouched. Upgrade fairseat"
        )


def _open_keys(*ledgers: Saved | None) -> set[int]:
    return {key for saved in ledgers if saved for key in saved.open_rounds.values()}


def _stored_keys(session: Session) -> set[int]:
    return {key for (key,) in session.execute("SELECT round FROM rounds").fetchall()}


def _saved(header: Header | None) -> Saved | None:
    if header is None:
        return None
    contents = dict(header)
    open_rounds = contents.pop("open_rounds")
    outline = (contents[name] for name in ("top_n", "rounds", "strategy", "round_numbers"))
    kept = [own["round"] for own in contents["lists"]]
    return Saved._make([*outline, kept, contents, open_rounds])
