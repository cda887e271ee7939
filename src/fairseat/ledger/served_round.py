"""A round that is served one user at a time: its requests, and how it is entered in the ledger."""

import msgspec
import numpy as np
import pandas as pd
import pyarrow as pa

from fairseat.core.problem import NO_SERVICE
from fairseat.ids.matching import enrol
from fairseat.ledger.lists import Lists
from fairseat.ledger.state import Ledger


class Request(msgspec.Struct, gc=False):
    """As it is stored. It names ids, because each process numbers new ones in its own way."""

    user: str | None  # None once they are forgotten: their seats stay taken
    brings_scores: bool
    wishes: list[str]  # the user's top N
    unforeseen: list[str]  # those of them that the plan did not expect
    services: list[str]  # the list that they got
    scores: list[float]
    positions: list[int]  # in the user's original list, from 1


encode_request = msgspec.json.Encoder().encode
decode_request = msgspec.json.Decoder(Request).decode

NAMING_SERVICES = ("wishes", "unforeseen", "services")
COLUMNS = pa.schema(
    {"user": pa.string(), "brings_scores": pa.bool_()}
    | dict.fromkeys(NAMING_SERVICES, pa.list_(pa.string()))
    | {"scores": pa.list_(pa.float64()), "positions": pa.list_(pa.int32())}
)


def close(ledger: Ledger, log: list[bytes]) -> Ledger:
    """The ledger with its open round counted."""
    requests = _table(log)
    longest = requests["wishes"].combine_chunks().value_lengths().to_numpy().max(initial=0)
    width = max(ledger.counts.width, int(longest))
    service_ids, numbers = _number_services(ledger.services, requests)
    wishes = _rows(requests["wishes"], width, numbers["wishes"])
    positions = _rows(requests["positions"], width)
    seated = np.zeros(wishes.shape, np.bool_)
    row, entry = np.nonzero((positions > 0) & (positions <= width))
    seated[row, positions[row, entry] - 1] = True

    named = requests["user"].is_valid().to_numpy()
    user_ids, users = enrol(ledger.users, pd.Index(requests["user"].drop_null(), dtype=str))
    rows = np.flatnonzero(named)[np.argsort(users)]
    users = np.sort(users).astype(np.int64)
    listed = np.full((len(user_ids), width), NO_SERVICE, np.int32)
    listed[: len(ledger.users), : ledger.counts.width] = ledger.counts.listed
    listed[users] = wishes[rows]
    round_id, ledger = ledger.open_round, ledger.with_wishes(user_ids, service_ids, listed)
    # Forgotten users still count in p[j], so that the others are owed what they were.
    forgotten = (wishes != NO_SERVICE) & ~named[:, None]
    np.add.at(ledger.counts.service_wished, wishes[forgotten], 1)
    np.add.at(ledger.counts.service_granted, wishes[forgotten & seated], 1)
    unforeseen = np.bincount(numbers["unforeseen"], minlength=len(service_ids))
    brings_scores = requests["brings_scores"].to_numpy()[rows]
    ledger = ledger.with_seats(users, seated[rows], brings_scores, unforeseen)

    used = positions[rows] > 0
    lists = Lists(
        users.astype(np.int32),
        used.sum(axis=1, dtype=np.int32),
        _rows(requests["services"], width, numbers["services"])[rows][used],
        _rows(requests["scores"], width)[rows][used],
        positions[rows][used],
    )
    return ledger.with_lists(round_id, lists, {})


def without_users(log: list[bytes], users: set[str]) -> list[bytes]:
    def anonymous(data: bytes) -> bytes:
        request = decode_request(data)
        if request.user not in users:
            return data
        no_scores = [0.0] * len(request.scores)
        return encode_request(msgspec.structs.replace(request, user=None, scores=no_scores))

    return list(map(anonymous, log))


def _table(log: list[bytes]) -> pa.Table:
    """Decoding a million requests one by one would keep every worker waiting."""
    from pyarrow import json

    if not log:
        return COLUMNS.empty_table()
    blocks = json.ReadOptions(block_size=max(1 << 22, 2 * max(map(len, log))))
    lines = pa.BufferReader(b"\n".join(log))
    return json.read_json(lines, blocks, json.ParseOptions(explicit_schema=COLUMNS))


def _number_services(known: pd.Index, requests: pa.Table) -> tuple[pd.Index, dict[str, np.ndarray]]:
    """The services with any new ones, and the numbers of those in each column's lists."""
    numbers = {}
    for column in NAMING_SERVICES:
        names = requests[column].combine_chunks().flatten().dictionary_encode()
        known, own = enrol(known, pd.Index(names.dictionary, dtype=str))
        numbers[column] = own[names.indices.to_numpy()]
    return known, numbers


def _rows(column: pa.ChunkedArray, width: int, values: np.ndarray | None = None) -> np.ndarray:
    """A column's lists as rows, with -1 past their ends. `values` replaces their entries."""
    lists = column.combine_chunks()
    values = lists.flatten().to_numpy() if values is None else values
    rows = np.full((len(lists), width), -1, values.dtype)
    rows[np.arange(width) < lists.value_lengths().to_numpy()[:, None]] = values
    return rows
