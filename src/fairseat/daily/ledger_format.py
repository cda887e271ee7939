"""A book as named strings of bytes: version 1 of the format in docs/ledger.md."""

import json
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fairseat.daily.book import Book, Lists
from fairseat.ledger import Ledger

FORMAT_VERSION = 1
HEADER = "header"
NO_ROUNDS = b"null"  # the header of a ledger that has recorded nothing yet

# Spelt out, and not derived from the classes, because stored files depend on them.
LEDGER_ARRAYS = {
    "listed": "<i4",
    "granted": "<i4",
    "wished": "<i4",
    "attended": "<i4",
    "last_fairness": "<f8",
    "last_mean": "<f8",
    "service_granted": "<i8",
    "service_wished": "<i8",
    "prices": "<f8",
    "former": "<i4",
}
LIST_ARRAYS = {
    "users": "<i4",
    "lengths": "<i4",
    "services": "<i4",
    "scores": "<f8",
    "original_positions": "<i4",
}


def encode(book: Book) -> Iterator[tuple[str, bytes]]:
    header = {
        "top_n": book.ledger.top_n,
        "rounds": book.ledger.rounds,
        "latest_mean": book.ledger.latest_mean,
        "strategy": book.strategy,
        "round_numbers": book.round_numbers,
        "lists": list(book.lists),
    }
    yield HEADER, json.dumps(header).encode()
    yield "users", json.dumps(book.users.tolist()).encode()
    yield "services", json.dumps(book.services.tolist()).encode()
    for name, dtype in LEDGER_ARRAYS.items():
        yield name, getattr(book.ledger, name).astype(dtype).tobytes()
    for number, lists in book.lists.items():
        for name, dtype in LIST_ARRAYS.items():
            yield f"lists/{number}/{name}", getattr(lists, name).astype(dtype).tobytes()


def decode(parts: Mapping[str, bytes]) -> Book | None:
    """None for a ledger without rounds. Raises KeyError or ValueError if the parts do not fit."""
    header = json.loads(parts[HEADER])
    if header is None:
        return None

    def arrays(prefix: str, dtypes: dict[str, str]) -> dict[str, np.ndarray]:
        return {
            name: np.frombuffer(parts[prefix + name], dtype).astype(dtype[1:])
            for name, dtype in dtypes.items()
        }

    users, services = (pd.Index(json.loads(parts[ids]), dtype=str) for ids in ("users", "services"))
    counts = arrays("", LEDGER_ARRAYS)
    for name in ("listed", "granted", "wished"):
        counts[name] = counts[name].reshape(len(users), header["top_n"])
    counts["former"] = counts["former"].reshape(-1, 4)
    return Book(
        Ledger(**counts, rounds=header["rounds"], latest_mean=header["latest_mean"]),
        users,
        services,
        header["strategy"],
        header["round_numbers"],
        {number: Lists(**arrays(f"lists/{number}/", LIST_ARRAYS)) for number in header["lists"]},
    )
