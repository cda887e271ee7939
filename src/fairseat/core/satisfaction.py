"""Satisfaction: the value of the list that a user received, over the value of their own top N.

    value = (1 + share / log2(rank + 1)) / 2

Equal scores share the best of their ranks. `share` is the score over the user's best score, and at
least 0. It is 1 for all candidates of a user whose best score is not positive.
"""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.jit.kernels import kernel


def satisfaction(ranked: Ranked, places: np.ndarray) -> np.ndarray:
    """What each user's `places` bring them, from 0 to 1. It is NaN for one with no candidates."""
    return _satisfaction(ranked, places, _discounts(ranked))


def place_values(ranked: Ranked, top_n: int, dtype: type = np.float64) -> np.ndarray:
    """The satisfaction that each candidate brings, user after user, with no gaps between users."""
    result = np.empty((ranked.stops - ranked.starts).sum(), dtype)
    _write_place_values(ranked, top_n, _discounts(ranked), result)
    return result


def worst_tenth(means: np.ndarray) -> float:
    """The mean of the lowest tenth of these users' satisfaction."""
    count = tenth_of(len(means))
    return float(np.partition(means, count - 1)[:count].mean())


def tenth_of(users: int) -> int:
    """Rounded up, so that it holds somebody."""
    return -(-users // 10)


def _discounts(ranked: Ranked) -> np.ndarray:
    """1 / log2(rank + 1), by the number of better candidates."""
    return 1 / np.log2(np.arange((ranked.stops - ranked.starts).max(initial=0)) + 2.0)


@kernel
def _write_values(scores: np.ndarray, top_n: int, discounts: np.ndarray, out: np.ndarray) -> float:
    """Write the values of one user's first candidates, as many as fit. Returns their top N's."""
    ideal, better = 0.0, 0
    for at in range(len(out)):
        if scores[at] != scores[better]:
            better = at
        share = max(scores[at], 0.0) / scores[0] if scores[0] > 0 else 1.0
        out[at] = value = (1 + share * discounts[better]) / 2
        ideal += value if at < top_n else 0.0
    return ideal


@kernel
def _of_one(
    scores: np.ndarray, places: np.ndarray, first: int, top_n: int, discounts: np.ndarray
) -> float:
    """`places` count from `first`, and any that are negative are empty."""
    depth = min(top_n, len(scores))
    for place in places:
        depth = max(depth, place - first + 1)
    values, total = np.empty(depth), 0.0
    ideal = _write_values(scores, top_n, discounts, values)
    for place in places:
        total += values[place - first] if place >= 0 else 0.0
    # A list in another order can add up to a hair more.
    return min(total / ideal, 1.0) if depth else np.nan


@kernel
def _satisfaction(ranked: Ranked, places: np.ndarray, discounts: np.ndarray) -> np.ndarray:
    starts, stops, _, scores = ranked
    result, top_n = np.empty(len(starts)), places.shape[1]
    for user, start in enumerate(starts):
        result[user] = _of_one(scores[start : stops[user]], places[user], start, top_n, discounts)
    return result


@kernel
def _write_place_values(ranked: Ranked, top_n: int, discounts: np.ndarray, out: np.ndarray) -> None:
    starts, stops, _, scores = ranked
    values, end = np.empty(len(discounts)), 0
    for user, start in enumerate(starts):
        length = stops[user] - start
        ideal = _write_values(scores[start : stops[user]], top_n, discounts, values[:length])
        for at in range(length):
            out[end + at] = values[at] / ideal
        end += length


@kernel
def place_values_of_one(scores: np.ndarray, top_n: int) -> np.ndarray:
    """For one user's scores, best first. A request has time for one call only."""
    values = np.empty(len(scores))
    ideal = _write_values(scores, top_n, 1 / np.log2(np.arange(len(scores)) + 2.0), values)
    return values / ideal if len(scores) else values


@kernel
def satisfaction_of_one(scores: np.ndarray, places: np.ndarray, top_n: int) -> float:
    """For one user's scores, best first."""
    return _of_one(scores, places, 0, top_n, 1 / np.log2(np.arange(len(scores)) + 2.0))
