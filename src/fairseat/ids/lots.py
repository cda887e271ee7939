"""Drawing lots by id, so that the order in which ids came has no say."""

import numpy as np
import pandas as pd

from fairseat.core.seeding import mixed, stream
from fairseat.ids.text import as_bytes
from fairseat.jit.kernels import kernel

PRIME = 2**43 - 57  # Times a base below 2^19, a remainder still fits 63 bits.


def lots_of(ids: pd.Index, seed: int, purpose: str, step: int) -> np.ndarray:
    """A random uint64 for each id, which depends on nothing but its text and the arguments."""
    base, salt = stream(seed, purpose, step).integers([2**18, 0], [2**19, 2**62]).tolist()
    return mixed(_remainders(*as_bytes(ids), base) ^ salt)


@kernel
def _remainders(lengths: np.ndarray, text: np.ndarray, base: int) -> np.ndarray:
    remainders, start = np.empty(len(lengths), np.int64), 0
    for at, length in enumerate(lengths):
        remainder = np.int64(1)
        for byte in text[start : start + length]:
            remainder = (remainder * base + np.int64(byte)) % PRIME
        remainders[at], start = remainder, start + length
    return remainders
