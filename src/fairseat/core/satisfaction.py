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
    ideal = ideals(ranked, places.shape[1])
    shares = _received(ranked, places, _discounts(ranked)) / np.where(ideal > 0, ideal, np.nan)
    return np.minimum(shares, 1.0)  # A list in another order can add up to a hair more.


def worst_tenth(means: np.ndarray) -> float:
    """The mean of the lowest tenth of these users' satisfaction."""
    count = tenth_of(len(means))
    return float(np.partition(means, count - 1)[:count].mean())


def tenth_of(users: int) -> int:
    """Rounded up, so that it holds somebody."""
    return -(-users // 10)


def ideals(ranked: Ranked, top_n: int) -> np.ndarray:
    """The value of each user's own top N."""
    return _ideals(ranked, top_n, _discounts(ranked))


def gains(ranked: Ranked, top_n: int, weights: np.ndarray, dtype: type = np.float64) -> np.ndarray:
    """Each candidate's weight x value / ideal, user after user, with no gaps between the users."""
    result = np.empty((ranked.stops - ranked.starts).sum(), dtype)
    _write_gains(ranked, top_n, weights, _discounts(ranked), result)
    return result


def _discounts(ranked: Ranked) -> np.ndarray:
    """1 / log2(rank + 1), by the number of better candidates."""
    return 1 / np.log2(np.arange((ranked.stops - ranked.starts).max(initial=0)) + 2.0)


@kernel
def _value(score: float, best: float, discount: float) -> float:
    share = max(score, 0.0) / best if best > 0 else 1.0
    return (1 + share * discount) / 2


@kernel
def _ideal(scores: np.ndarray, start: int, stop: int, discounts: np.ndarray) -> float:
    total, better = 0.0, 0
    for place in range(start, stop):
        if scores[place] != scores[start + better]:
            better = place - start
        total += _value(scores[place], scores[start], discounts[better])
    return total


@kernel
def _ideals(ranked: Ranked, top_n: int, discounts: np.ndarray) -> np.ndarray:
    starts, stops, _, scores = ranked
    totals = np.empty(len(starts))
    for user, start in enumerate(starts):
        totals[user] = _ideal(scores, start, min(stops[user], start + top_n), discounts)
    return totals


@kernel
def _received(ranked: Ranked, places: np.ndarray, discounts: np.ndarray) -> np.ndarray:
    starts, _, _, scores = ranked
    totals = np.zeros(len(starts))
    for user, start in enumerate(starts):
        for slot in range(places.shape[1]):
            first = places[user, slot]
            if first >= 0:
                score = scores[first]
                while first > start and scores[first - 1] == score:
                    first -= 1
                totals[user] += _value(score, scores[start], discounts[first - start])
    return totals


@kernel
def _write_gains(
    ranked: Ranked, top_n: int, weights: np.ndarray, discounts: np.ndarray, result: np.ndarray
) -> None:
    starts, stops, _, scores = ranked
    end = 0
    for user, start in enumerate(starts):
        own = scores[start : stops[user]]
        _write_own_gains(own, top_n, weights[user], discounts, result[end : end + len(own)])
        end += len(own)


@kernel
def _write_own_gains(
    scores: np.ndarray, top_n: int, weight: float, discounts: np.ndarray, result: np.ndarray
) -> None:
    if len(scores):
        factor, better = weight / _ideal(scores, 0, min(top_n, len(scores)), discounts), 0
        for at, score in enumerate(scores):
            if score != scores[better]:
                better = at
            result[at] = factor * _value(score, scores[0], discounts[better])


@kernel
def gains_of_one(scores: np.ndarray, top_n: int, weight: float) -> np.ndarray:
    """`gains` for one user's scores, best first. A request has time for one call only."""
    result = np.empty(len(scores))
    _write_own_gains(scores, top_n, weight, 1 / np.log2(np.arange(len(scores)) + 2.0), result)
    return result


@kernel
def satisfaction_of_one(scores: np.ndarray, places: np.ndarray, top_n: int) -> float:
    """For one user's scores, best first, of which there is at least one."""
    depth = min(top_n, len(scores))
    discounts: np.ndarray = 1 / np.log2(
        np.arange(max(depth, places[-1] + 1 if len(places) else 0)) + 2.0
    )
    total = 0.0
    for first in places:
        score = scores[first]
        while first > 0 and scores[first - 1] == score:
            first -= 1
        total += _value(score, scores[0], discounts[first])
    return min(total / _ideal(scores, 0, depth, discounts), 1.0)
