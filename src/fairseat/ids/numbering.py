"""Numbering the ids of a column in the order first seen, which is the order that breaks ties."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import pyarrow as pa

from fairseat.ids.hashing import TextTable

# Below this many rows Arrow's own table is as good as ours, and needs no compiling.
BATCH_ROWS = 1 << 19


def number(chunks: Iterable[pa.Array], kind: pa.DataType) -> tuple[np.ndarray, pa.Array]:
    """Each row's number, or -1 for a null, and the distinct values.

    The chunks, all of type `kind`, may be read as they are asked for: text is then never whole
    in memory.
    """
    if pa.types.is_dictionary(kind):
        return _number_dictionaries(list(chunks), kind.value_type)
    if not is_text(kind):
        return _by_arrow(pa.chunked_array(chunks, kind))
    table, batches = TextTable(), _batches(chunks)
    numbers = [np.empty(0, np.int32)]
    for batch in batches:
        worthwhile = len(numbers) > 1 or len(batch) >= BATCH_ROWS
        found = table.add(batch) if worthwhile else None
        if found is None:
            known = table.distinct()
            rest, distinct = _by_arrow(pa.chunked_array(chain([known, batch], batches)))
            return np.concatenate([*numbers, rest[len(known) :]]), distinct
        numbers.append(found)
    return np.concatenate(numbers), table.distinct()


def renumber(numbers: np.ndarray, new: np.ndarray) -> np.ndarray:
    """`new[numbers]`, with -1 left as it is."""
    if np.array_equal(new, np.arange(len(new))):
        return numbers
    return np.append(new, -1).astype(np.int32)[numbers]


def close_gaps(numbers: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The numbers without those that no row has, in the same order, and which ones remain."""
    used = np.zeros(count + 1, bool)
    used[numbers] = True
    return renumber(numbers, np.cumsum(used[:-1]) - 1), np.flatnonzero(used[:-1])


def is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _batches(chunks: Iterable[pa.Array]) -> Iterator[pa.Array]:
    waiting: list[pa.Array] = []
    rows = 0
    for chunk in chunks:
        for start in range(0, len(chunk), 2 * BATCH_ROWS):
            waiting.append(chunk.slice(start, 2 * BATCH_ROWS).cast(pa.large_string()))
            rows += len(waiting[-1])
            if rows >= BATCH_ROWS:
                yield waiting[0] if len(waiting) == 1 else pa.concat_arrays(waiting)
                waiting, rows = [], 0
    if waiting:
        yield pa.concat_arrays(waiting)


def _by_arrow(column: pa.ChunkedArray) -> tuple[np.ndarray, pa.Array]:
    encoded = column.dictionary_encode().combine_chunks()
    return indices_of(encoded), encoded.dictionary


def indices_of(encoded: pa.DictionaryArray) -> np.ndarray:
    indices = encoded.indices.cast(pa.int32())
    return (indices.fill_null(-1) if indices.null_count else indices).to_numpy()


def _number_dictionaries(chunks: list[pa.Array], kind: pa.DataType) -> tuple[np.ndarray, pa.Array]:
    """Only the dictionaries are hashed. They may differ, and hold values that no row has."""
    entries, distinct = number((chunk.dictionary for chunk in chunks), kind)
    parts, start = [], 0
    for chunk in chunks:
        parts.append(renumber(indices_of(chunk), entries[start : start + len(chunk.dictionary)]))
        start += len(chunk.dictionary)
    numbers = parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, np.int32), *parts])
    order = _first_seen(numbers, len(distinct))
    new = np.full(len(distinct), -1)
    new[order] = np.arange(len(order))
    return renumber(numbers, new), distinct.take(order)


def _first_seen(numbers: np.ndarray, count: int) -> np.ndarray:
    unseen = np.append(np.ones(count, bool), False)
    order = [np.empty(0, np.int32)]
    for start in range(0, len(numbers), BATCH_ROWS):
        batch = numbers[start : start + BATCH_ROWS]
        order.append(pa.array(batch[unseen[batch]]).unique().to_numpy())
        unseen[order[-1]] = False
        if not unseen.any():
            break
    return np.concatenate(order)
