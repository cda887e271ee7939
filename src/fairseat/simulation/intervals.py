"""Means over seeds, with Student's 95% interval. One seed has no interval: its ends are NaN."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit


class Estimate(NamedTuple):
    """Numbers, or arrays of them."""

    mean: Any
    low: Any = np.nan
    high: Any = np.nan


def estimate(by_seed: np.ndarray, positive: bool = False) -> Estimate:
    """Over the first axis.

    For what cannot be negative, such as a variance, `positive` takes the interval on the scale of
    the mean's logarithm (the delta method), so that it stays above 0.
    """
    seeds, mean = len(by_seed), by_seed.mean(axis=0)
    if seeds < 2:
        return Estimate(mean, mean * np.nan, mean * np.nan)
    half = by_seed.std(axis=0, ddof=1) / seeds**0.5 * stdtrit(seeds - 1, 0.975)
    if not positive:
        return Estimate(mean, mean - half, mean + half)
    factor = np.exp(half / np.where(mean > 0, mean, 1))
    return Estimate(mean, mean / factor, mean * factor)


def ratio(above: np.ndarray, below: np.ndarray) -> Estimate:
    """Of the means of two positive measures that are paired by seed; NaN where `below` is 0."""
    scale = np.where(below.mean(axis=0) > 0, below.mean(axis=0), np.nan)
    middle = above.mean(axis=0) / scale
    return estimate(middle + (above - middle * below) / scale, positive=True)


def percent_change(new: np.ndarray, old: np.ndarray) -> Estimate:
    """The paired difference, as a percentage of the old mean."""
    return estimate(100 * (new - old) / np.where(old.mean(axis=0) > 0, old.mean(axis=0), np.inf))
