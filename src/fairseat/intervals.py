"""Means over seeds, with Student's 95% interval."""

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy
from scipy.special import stdtrit


def mean_interval(by_seed: SeriesGroupBy) -> pd.DataFrame:
    """mean, low and high of each group. A single seed has no interval: its ends are NaN."""
    mean = by_seed.mean()
    half = by_seed.sem() * stdtrit(np.maximum(by_seed.count() - 1, 1), 0.975)
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half})
