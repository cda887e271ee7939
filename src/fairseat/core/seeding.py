"""Random streams derived by name, so that one use of a seed never disturbs another."""

from zlib import crc32

import numpy as np


def stream(seed: int, purpose: str, step: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, crc32(purpose.encode()), step])


def mixed(numbers: np.ndarray) -> np.ndarray:
    """Multiplying by odd numbers and folding makes every bit depend on all."""
    words = numbers.astype(np.uint64) + np.uint64(1)
    for _ in range(2):
        words ^= words >> np.uint64(32)
        words *= np.uint64(0x9E3779B97F4A7C15)
    return words ^ (words >> np.uint64(29))
