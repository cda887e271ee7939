"""Arrays as checksummed pieces of bytes. A piece never changes, so ledgers can share it."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol, TypeAlias
from zlib import crc32

import numpy as np

from fairseat.core.past_counts import Arrays, narrow

# Far below SQLite's limit on a blob, and small enough that an array which only grows shares most.
PIECE_BYTES = 1 << 20

# By an array's name: its `type`, its `shape`, and the id and CRC-32 of each of its `pieces`.
Entries: TypeAlias = dict[str, dict[str, Any]]


class DamageError(Exception):
    """What is wrong with a stored ledger. Its store adds its name and what to do."""


class Pieces(Protocol):
    def read_piece(self, piece: int, checksum: int) -> bytes: ...


class StoredArrays(Mapping[str, np.ndarray]):
    """Read each time that they are asked for."""

    def __init__(self, pieces: Pieces, entries: Entries) -> None:
        self.pieces, self.entries = pieces, entries

    def __getitem__(self, name: str) -> np.ndarray:
        entry = self.entries[name]
        array = np.empty(entry["shape"], entry["type"])
        rest = array.reshape(-1).view(np.uint8).data
        for piece, checksum in entry["pieces"]:
            data = self.pieces.read_piece(piece, checksum)
            rest[: len(data)], rest = data, rest[len(data) :]
        return array

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)


class Writer:
    """Writes only the pieces that the store does not have yet."""

    def __init__(
        self, pieces: Pieces, add: Callable[[memoryview], int], stored: dict[int, int]
    ) -> None:
        self._pieces, self._add = pieces, add
        self._by_checksum = {checksum: piece for piece, checksum in stored.items()}

    def write(self, arrays: Arrays) -> Entries:
        if isinstance(arrays, StoredArrays) and arrays.pieces is self._pieces:
            return arrays.entries
        return {name: self._array(narrow(array)) for name, array in arrays.items()}

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        array = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
        data = array.reshape(-1).view(np.uint8).data
        pieces = [self._piece(data[at:][:PIECE_BYTES]) for at in range(0, len(data), PIECE_BYTES)]
        return {"type": array.dtype.str, "shape": array.shape, "pieces": pieces}

    def _piece(self, data: memoryview) -> tuple[int, int]:
        checksum = crc32(data)
        piece = self._by_checksum.get(checksum)
        if piece is None or self._pieces.read_piece(piece, checksum) != data.tobytes():
            piece = self._by_checksum[checksum] = self._add(data)
        return piece, checksum


def pieces_in(document: object) -> dict[int, int]:
    """The checksum of every piece that a header names, by id."""
    if isinstance(document, dict):
        if isinstance(document.get("pieces"), list):
            return dict(document["pieces"])
        document = list(document.values())
    found: dict[int, int] = {}
    for value in document if isinstance(document, list) else ():
        found |= pieces_in(value)
    return found
