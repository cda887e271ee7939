"""A hash table for millions of text ids, several times as quick as Arrow's.

With so many ids nearly every look-up misses the processor's cache. So a slot holds the id itself,
which makes that one miss, and slots are fetched many at a time, so that the waits overlap.
"""

import numpy as np
import pyarrow as pa

from fairseat.jit.kernels import kernel

LONGEST_ID = 64  # in bytes; every slot has room for the longest id seen
LOOK_AHEAD = 128
MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
HALF = np.uint64(32)
# MASKS[n] keeps the first n bytes of a word.
MASKS = np.tril(np.full((9, 8), 255, np.uint8), -1).view(np.uint64).ravel()


class TextTable:
    """Numbers ids in the order first seen. Batches are `large_string` arrays."""

    def __init__(self) -> None:
        self._pieces = [pa.array([], pa.large_string())]
        self._count = 0
        # A slot's first word is the id's length and its number plus one; the others are its bytes.
        self._slots = np.zeros((1 << 14, 2), np.uint64)

    def distinct(self) -> pa.Array:
        return pa.concat_arrays(self._pieces)

    def add(self, batch: pa.Array) -> np.ndarray | None:
        """The batch's numbers, or None if it has a null or too long an id."""
        starts, words = _buffers(batch)
        longest = int(np.diff(starts).max(initial=0))
        if batch.null_count or longest > LONGEST_ID:
            return None
        if (width := 1 + -(-longest // 8)) > self._slots.shape[1]:
            self._rebuild(width)
        numbers, done = np.empty(len(batch), np.int32), 0
        while True:
            new = np.empty(len(batch) - done, np.int64)
            rows, added = _look_up(
                starts[done:], words, self._slots, self._count, numbers[done:], new
            )
            self._pieces.append(batch.take(done + new[:added]))
            self._count, done = self._count + added, done + rows
            if done == len(batch):
                return numbers
            self._rebuild(self._slots.shape[1])

    def _rebuild(self, width: int) -> None:
        self._pieces = [self.distinct()]
        size = max(len(self._slots), 1 << (2 * self._count).bit_length())
        self._slots = np.zeros((size, width), np.uint64)
        numbers, new = np.empty(self._count, np.int32), np.empty(self._count, np.int64)
        _look_up(*_buffers(self._pieces[0]), self._slots, 0, numbers, new)


def _buffers(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each id starts, and the eight bytes from each byte on as one word."""
    _, offsets, data = text.buffers()
    starts = np.frombuffer(offsets, np.int64, len(text) + 1, 8 * text.offset)
    size = starts[-1] - starts[0]
    padded = np.zeros(size + LONGEST_ID + 8, np.uint8)
    padded[:size] = np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]]
    return starts - starts[0], np.ndarray(size + LONGEST_ID, np.uint64, padded, strides=(1,))


@kernel
def _look_up(
    starts: np.ndarray,
    words: np.ndarray,
    slots: np.ndarray,
    known: int,
    numbers: np.ndarray,
    new: np.ndarray,
) -> tuple[int, int]:
    """Number rows until the slots are half full. Returns the counts of rows done and of new ids."""
    (size, width), added = slots.shape, 0
    keys = np.empty((LOOK_AHEAD, width), np.uint64)
    places = np.empty(LOOK_AHEAD, np.int64)
    for first in range(0, len(numbers), LOOK_AHEAD):
        if 2 * (known + added) > size:
            return first, added
        count = min(LOOK_AHEAD, len(numbers) - first)
        for step in range(count):
            start, length = starts[first + step], starts[first + step + 1] - starts[first + step]
            keys[step, 0] = mixed = np.uint64(length)
            for at in range(1, width):
                word = words[start + 8 * (at - 1)] & MASKS[max(0, min(8, length - 8 * (at - 1)))]
                keys[step, at] = word
                mixed = (mixed ^ word) * MULTIPLIER
                mixed ^= mixed >> HALF
            places[step] = np.int64(mixed * MULTIPLIER >> HALF) & (size - 1)
        # This only warms the cache. The result is stored so that the compiler keeps the loop.
        for step in range(count):
            here, after = slots[places[step], 0], slots[min(places[step] + 1, size - 1), width - 1]
            numbers[first + step] = here != after
        for step in range(count):
            place = places[step]
            while slots[place, 0] != 0:
                differences = slots[place, 0] >> HALF ^ keys[step, 0]
                for at in range(1, width):
                    differences |= slots[place, at] ^ keys[step, at]
                if differences == 0:
                    break
                place = (place + 1) & (size - 1)
            if slots[place, 0] == 0:
                new[added] = first + step
                added += 1
                for at in range(1, width):
                    slots[place, at] = keys[step, at]
                slots[place, 0] = keys[step, 0] << HALF | np.uint64(known + added)
            numbers[first + step] = np.int64(slots[place, 0] << HALF >> HALF) - 1
    return len(numbers), added
