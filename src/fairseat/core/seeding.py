"""Random streams derived by name, so that one use of a seed never disturbs another."""

from zlib import crc32

import numpy as np


def stream(seed: int, purpose: str, step: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, crc32(purpose.encode()), step])
