"""Seating by a fixed priority for each wish."""

import numpy as np

from fairseat.core.problem import NO_SERVICE
from fairseat.core.round import Round
from fairseat.jit.kernels import kernel


def seat_highest(round_: Round, priority: np.ndarray) -> np.ndarray:
    """Each service seats its wishes of highest priority, the earlier user on a tie."""
    services = round_.services.ravel()
    by_service = _group(services, priority.ravel(), round_.demand)
    bars = np.where(round_.seats > 0, -np.inf, np.inf)
    ties = round_.seats.copy()
    ends = np.cumsum(round_.demand)
    for service in np.flatnonzero((round_.seats > 0) & (round_.seats < round_.demand)):
        rivals = by_service[ends[service] - round_.demand[service] : ends[service]]
        rivals.partition(-round_.seats[service])
        seated = rivals[-round_.seats[service] :]
        bars[service], ties[service] = seated[0], np.count_nonzero(seated == seated[0])
    return _admit(services, priority.ravel(), bars, ties).reshape(priority.shape)


@kernel
def _group(services: np.ndarray, priority: np.ndarray, demand: np.ndarray) -> np.ndarray:
    free = np.cumsum(demand) - demand
    grouped = np.empty(len(services))
    for wish, service in enumerate(services):
        if service != NO_SERVICE:
            grouped[free[service]] = priority[wish]
            free[service] += 1
    return grouped


@kernel
def _admit(
    services: np.ndarray, priority: np.ndarray, bars: np.ndarray, ties: np.ndarray
) -> np.ndarray:
    """All above their service's bar, and the first `ties` of those exactly at it."""
    granted = np.zeros(len(services), np.bool_)
    for wish, service in enumerate(services):
        if service != NO_SERVICE:
            granted[wish] = priority[wish] > bars[service]
            if priority[wish] == bars[service] and ties[service] > 0:
                granted[wish] = True
                ties[service] -= 1
    return granted
