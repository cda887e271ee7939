"""Entering a round that was served one user at a time, from its requests."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.core.problem import NO_SERVICE
from fairseat.ids.matching import enrol
from fairseat.inputs.traits import Traits
from fairseat.ledger.lists import Lists
from fairseat.ledger.state import Ledger

BATCH = 10_000
NAMING_SERVICES = ("wishes", "unforeseen", "services", "cancelled")
COLUMNS = pa.schema(
    {"user": pa.string(), "brings_scores": pa.bool_(), "satisfaction": pa.float64()}
    | dict.fromkeys(NAMING_SERVICES, pa.list_(pa.string()))
    | {"scores": pa.list_(pa.float64()), "positions": pa.list_(pa.int32())}
)


def count(ledger: Ledger, round_id: str, log: list[bytes], traits: Traits) -> Ledger:
    """The ledger after this round."""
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
    ledger = ledger.with_wishes(user_ids, service_ids, listed)
    # Forgotten users still count in p[j], so that the others are owed what they were.
    forgotten = (wishes != NO_SERVICE) & ~named[:, None]
    np.add.at(ledger.counts.service_wished, wishes[forgotten], 1)
    np.add.at(ledger.counts.service_granted, wishes[forgotten & seated], 1)
    # A wish that was granted and given back counts as if it had never been made.
    cancelled = pc.list_parent_indices(requests["cancelled"]).to_numpy(), numbers["cancelled"]
    number_of = np.full(len(named), -1)
    number_of[rows] = users
    for user, service, own in zip(
        number_of[cancelled[0]], cancelled[1], wishes[cancelled[0]], strict=True
    ):
        if user >= 0:
            ledger.counts.amend(user, service, granted=0, wished=-1)
        else:
            ledger.counts.service_wished[service] -= service in own
    unforeseen = np.bincount(numbers["unforeseen"], minlength=len(service_ids))
    brings_scores = requests["brings_scores"].to_numpy()[rows]
    ledger = ledger.with_seats(users, seated[rows], brings_scores, unforeseen, rows)

    used = positions[rows] > 0
    lists = Lists(
        users.astype(np.int32),
        used.sum(axis=1, dtype=np.int32),
        _rows(requests["services"], width, numbers["services"])[rows][used],
        _rows(requests["scores"], width)[rows][used],
        positions[rows][used],
        requests["satisfaction"].to_numpy()[rows],
        np.column_stack([number_of[cancelled[0]], cancelled[1]])[named[cancelled[0]]].astype(
            np.int32
        ),
    )
    return ledger.with_lists(round_id, lists, traits)


def _table(log: list[bytes]) -> pa.Table:
    """Arrow decodes far faster than Python, and lets other threads serve meanwhile."""
    from pyarrow import json

    def batch(first: int) -> pa.Table:
        lines = b"\n".join(log[first : first + BATCH])
        whole = json.ReadOptions(use_threads=False, block_size=len(lines) + 1)
        return json.read_json(
            pa.BufferReader(lines), whole, json.ParseOptions(explicit_schema=COLUMNS)
        )

    return pa.concat_tables(
        [COLUMNS.empty_table(), *map(batch, range(0, len(log), BATCH))]
    ).combine_chunks()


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
