"""Seating by a fixed priority for each wish."""

import numpy as np
from numba import njit

from fairseat.problem import NO_SERVICE
from fairseat.round import Round


def seat_highest(round_: Round, priority: np.ndarray) -> np.ndarray:
    """Each service seats its wishes of highest priority, the earlier user on a tie."""
    order = np.argsort(-priority, axis=None, kind="stable")
    granted = _seat_in_order(order, round_.services.ravel(), round_.seats.copy())
    return granted.reshape(priority.shape)


@njit(cache=True, nogil=True)
def _seat_in_order(order: np.ndarray, services: np.ndarray, left: np.ndarray) -> np.ndarray:
    granted = np.zeros(len(services), np.bool_)
    for wish in order:
        if services[wish] != NO_SERVICE and left[services[wish]] > 0:
            left[services[wish]] -= 1
            granted[wish] = True
    return granted
