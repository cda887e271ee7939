"""The store that keeps a ledger on PostgreSQL. Requests run side by side."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from hashlib import blake2b
from pathlib import Path
from typing import Any
from zlib import crc32

from psycopg import sql

from fairseat.errors import LedgerError
from fairseat.ledger.forks import holding_off_forks
from fairseat.ledger.requests import Request, encode_request
from fairseat.ledger.store import WAIT_SECONDS, Log, Mode, Reply, Result
from fairseat.storage.address import Url
from fairseat.storage.database import (
    BATCH_ROWS,
    CURRENT,
    FORMAT_VERSION,
    PREVIOUS,
    DatabaseStore,
    key_of,
    require_known_version,
    write_header,
)
from fairseat.storage.postgres.connections import Connections, Session
from fairseat.storage.sqlite.store import nothing_recorded

SCHEMA = Path(__file__).with_name("schema.sql")
ADD_REQUEST = "CALL add_request(%s, %s, %s, %s, %s, %b, %s, %b, %s, %s, %s)"
# The log is written in order, so once this is on the disk, so is every commit before it.
WAIT_FOR_DISK = "SELECT pg_logical_emit_message(true, 'fairseat', '')"


class PostgresStore(DatabaseStore):
    def __init__(self, url: Url) -> None:
        super().__init__()
        self.name, self._schema, self._connections = url.shown, url.schema, Connections(url)
        # The advisory lock that requests share, and that a change to the whole ledger takes alone.
        digest = blake2b(url.schema.encode(), digest_size=8, person=b"fairseat").digest()
        self._gate = int.from_bytes(digest, "big", signed=True)

    @contextmanager
    def _begin(self, mode: Mode, shared: bool = False) -> Iterator[Any]:
        with self._connections.session(writes=mode != "read") as session:
            session.execute("BEGIN" + " ISOLATION LEVEL REPEATABLE READ" * (mode == "read"))
            if mode != "serve":
                session.execute(f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'")
            if mode != "read":
                session.execute(f"SELECT pg_advisory_xact_lock{'_shared' * shared}({self._gate})")
            found = session.found_ledger = session.found_ledger or self._has_ledger(session)
            if creates := not found and mode in ("create", "serve"):
                self._create(session)
            with nullcontext(session) if found or creates else nothing_recorded() as tables:
                yield tables
            session.execute("COMMIT")

    def _beside_requests(self) -> AbstractContextManager[Any]:
        if getattr(self._thread, "session", None):
            return self._session()
        return self._entered(self._begin("write", shared=True))

    def _has_ledger(self, session: Session) -> bool:
        query = (
            "SELECT relname::text FROM pg_class"
            " JOIN pg_namespace ON relnamespace = pg_namespace.oid WHERE nspname = ?"
        )
        tables = {name for (name,) in session.execute(query, (self._schema,))}
        if tables and "fairseat_format" not in tables:
            raise LedgerError(
                f"{self.name} holds another program's tables, and was left untouched. "
                "Give the ledger a schema of its own, with ?schema=NAME"
            )
        if tables:
            table = sql.Identifier(self._schema, "fairseat_format")  # By name, for a clear refusal.
            found = session.cursor.execute(sql.SQL("SELECT max(version) FROM {}").format(table))
            require_known_version(self.name, found.fetchall()[0][0] or 0)
        return bool(tables)

    def _create(self, session: Session) -> None:
        # Even `IF NOT EXISTS` needs the right to create, which an administrator may withhold.
        query = "SELECT 1 FROM pg_namespace WHERE nspname = ?"
        if not session.execute(query, (self._schema,)).fetchone():
            session.cursor.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(self._schema)))
        session.connection.execute(SCHEMA.read_bytes())
        session.execute("INSERT INTO fairseat_format VALUES (?)", (FORMAT_VERSION,))
        for name in (CURRENT, PREVIOUS):
            write_header(session, name, None)

    def last_number(self, key: int) -> int:
        with self._session() as session:
            query = "SELECT coalesce(max(number), 0) FROM requests WHERE round = ?"
            return session.execute(query, (key,)).fetchone()[0]

    def request_of(self, key: int, user: str) -> Request | None:
        with self._session() as session:
            if request := super().request_of(key, user):
                session.execute(WAIT_FOR_DISK)  # Its own commit may still be waiting.
            return request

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
        data, services = encode_request(request), list(map(key_of, request.services))
        order = sorted(range(len(services)), key=services.__getitem__)
        values = (
            *(self._gate, revision, key, after, may_be_behind),
            *(key_of(request.user), crc32(data), data),
            _array(rf"\\x{services[at].hex()}" for at in order),
            _array(str(capacities[at]) for at in order),
            BATCH_ROWS if wants_unseen else 0,
        )
        with holding_off_forks(), self._connections.session(writes=True) as session:
            said, unseen, last, counts = session.cursor.execute(ADD_REQUEST, values).fetchall()[0]
        result, taken = Result(said), [0] * len(services)
        for at, count in zip(order, counts.split(), strict=False):
            taken[at] = int(count) - (result is Result.FULL)
        log = Log(list(filter(None, unseen.split(b"\n"))) if unseen else [], last or after)
        return Reply(result, log, taken)

    def _add_piece(self, session: Any, data: memoryview) -> int:
        insert = "INSERT INTO pieces (data) VALUES (?) RETURNING id"
        return session.execute(insert, (data,)).fetchone()[0]

    def _append(self, key: int, rows: list[tuple[bytes | None, bytes]]) -> None:
        statement = "COPY requests (round, visitor, crc32, request) FROM STDIN"
        with self._thread.session.cursor.copy(statement) as copy:
            for visitor, data in rows:
                copy.write_row((key, visitor, crc32(data), data))

    def _add_to_seats(self, key: int, changes: Mapping[bytes, int]) -> None:
        session = self._thread.session
        insert = "INSERT INTO seats VALUES (?, ?, 0) ON CONFLICT DO NOTHING"
        session.executemany(insert, [(key, service) for service in changes])
        update = "UPDATE seats SET taken = taken + ? WHERE round = ? AND service = ?"
        session.executemany(update, [(change, key, one) for one, change in changes.items()])

    def _clear_unused_space(self) -> None:
        """Frees the old rows for reuse. Rewriting the tables would hold up every request."""
        with self._connections.session(writes=False) as session:
            session.execute("VACUUM (SKIP_LOCKED) headers, pieces, requests")


def _array(elements: Iterable[str]) -> str:
    """As text, because the driver takes longer over a list than over all other values."""
    return "{" + ",".join(elements) + "}"
