"""A book as a header that names its arrays: version 2 of the format in docs/ledger-format.md."""

import sqlite3
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from fairseat.daily.book import Book, Kept
from fairseat.daily.file.pieces import StoredArrays, Writer
from fairseat.history import Block, History, Run
from fairseat.ledger import Ledger
from fairseat.serving.traffic import Traffic
from fairseat.tables.ids import as_arrow

Header: TypeAlias = dict[str, Any]

TABLES = (
    "books (name TEXT PRIMARY KEY, revision INTEGER, crc32 INTEGER, header BLOB) WITHOUT ROWID",
    "pieces (id INTEGER PRIMARY KEY, data BLOB)",
    "requests (round INTEGER, number INTEGER, crc32 INTEGER, request BLOB,"
    " PRIMARY KEY (round, number)) WITHOUT ROWID",
)
# Spelt out, and not derived from the classes, because stored files depend on them. The types are
# those in memory; in the file, whole numbers take the narrowest that holds them.
LEDGER_ARRAYS = {
    "listed": "i4",
    "granted": "i4",
    "wished": "i4",
    "attended": "i4",
    "last_fairness": "f8",
    "last_mean": "f8",
    "service_granted": "i8",
    "service_wished": "i8",
    "prices": "f8",
    "former": "i4",
}
BOOK_ARRAYS = {"fairness": "f8", "left_empty": "i4", "brings_scores": "?"}
TRAFFIC_ARRAYS = {"counts": "i8", "presence": "f4", "unforeseen": "f4"}


def write_book(book: Book, writer: Writer) -> Header:
    def arrays(owner: object, names: dict[str, str]) -> Any:
        return writer.write({name: getattr(owner, name) for name in names})

    def run(own: Run) -> dict[str, Any]:
        return {"pairs": own.pairs, "arrays": writer.write(own.arrays)}

    return {
        "top_n": book.ledger.top_n,
        "rounds": book.ledger.rounds,
        "latest_mean": book.ledger.latest_mean,
        "strategy": book.strategy,
        "served": book.served,
        "open_round": book.open_round,
        "round_numbers": book.round_numbers,
        "newcomers": book.traffic.newcomers,
        "users": writer.write(_text_arrays(book.users)),
        "services": writer.write(_text_arrays(book.services)),
        "ledger": arrays(book.ledger, LEDGER_ARRAYS),
        "by_user": arrays(book, BOOK_ARRAYS),
        "traffic": arrays(book.traffic, TRAFFIC_ARRAYS),
        "history": [
            {"users": block.users, "runs": list(map(run, block.runs))}
            for block in book.ledger.history.blocks
        ],
        "lists": [
            {"round": number, "digests": kept.digests, "arrays": writer.write(kept.arrays)}
            for number, kept in book.kept.items()
        ],
    }


def read_book(database: sqlite3.Connection, header: Header) -> Book:
    """The history and the lists stay in the file until they are needed."""

    def arrays(key: str, types: dict[str, str]) -> dict[str, Any]:
        stored = StoredArrays(database, header[key])
        return {name: stored[name].astype(kind, copy=False) for name, kind in types.items()}

    def block(own: dict[str, Any]) -> Block:
        runs = (Run(run["pairs"], StoredArrays(database, run["arrays"])) for run in own["runs"])
        return Block(own["users"], tuple(runs))

    return Book(
        ledger=Ledger(
            header["top_n"],
            **arrays("ledger", LEDGER_ARRAYS),
            rounds=header["rounds"],
            latest_mean=header["latest_mean"],
            history=History(tuple(map(block, header["history"]))),
        ),
        users=_ids(StoredArrays(database, header["users"])),
        services=_ids(StoredArrays(database, header["services"])),
        **arrays("by_user", BOOK_ARRAYS),
        traffic=Traffic(**arrays("traffic", TRAFFIC_ARRAYS), newcomers=header["newcomers"]),
        strategy=header["strategy"],
        served=header["served"],
        open_round=header["open_round"],
        round_numbers=header["round_numbers"],
        kept={
            own["round"]: Kept(StoredArrays(database, own["arrays"]), own["digests"])
            for own in header["lists"]
        },
    )


def _text_arrays(ids: pd.Index) -> dict[str, np.ndarray]:
    text = as_arrow(ids)
    _, offsets, data = text.buffers()
    ends = np.frombuffer(offsets, np.int64)[text.offset :][: len(text) + 1]
    return {"lengths": np.diff(ends), "text": np.frombuffer(data, np.uint8)[ends[0] : ends[-1]]}


def _ids(arrays: StoredArrays) -> pd.Index:
    ends = np.append(0, np.cumsum(arrays["lengths"], dtype=np.int64))
    buffers = pa.py_buffer(ends), pa.py_buffer(arrays["text"])
    return pd.Index(pa.LargeStringArray.from_buffers(len(ends) - 1, *buffers), dtype=str)
