"""The most quality that fairness allows."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from fairseat.bound.enclosed import Transport, enclose
from fairseat.core.problem import NO_SERVICE, Problem, Wishes, wishes_of

# HiGHS takes a few seconds for this many contested wishes, and minutes for ten times as many.
EXACT_LIMIT = 50_000
TOLERANCE = 0.001


class Bracket(NamedTuple):
    """Exact fairness can reach the quality `low`, and cannot pass `high`."""

    low: float
    high: float


def fair_bound(problem: Problem) -> float:
    """The best mean quality a round of any strategy that fills its seats and brings every F to 0.

    With fixed users, and x[i,j] the share of rounds in which user i gets service j:

        maximise    sum worth[i,j] * x[i,j],  0 <= x <= 1
        subject to  sum_i x[i,j] = min(capacity, demand)      for each service
                    sum_j (x[i,j] / p[j] - 1) = 0             for each user, over p[j] > 0
    """
    return bound_of(wishes_of(problem))


def bound_of(wishes: Wishes) -> float:
    certain, contested = split_wishes(wishes)
    return certain + _solve(contested)


def enclose_bound(wishes: Wishes, exact_limit: int = EXACT_LIMIT) -> Bracket:
    """The bound itself up to `exact_limit` contested wishes, and a bracket around it past that."""
    certain, contested = split_wishes(wishes)
    if len(contested.gains) <= exact_limit:
        bound = certain + _solve(contested)
        return Bracket(bound, bound)
    low, high = enclose(contested, lambda low, high: high - low <= TOLERANCE * (certain + low))
    return Bracket(certain + low, certain + high)


def split_wishes(wishes: Wishes) -> tuple[float, Transport]:
    """The worth of the seats that are certain, and the problem of sharing out the others."""
    user, slot = np.nonzero(wishes.services != NO_SERVICE)
    service, worth = wishes.services[user, slot], wishes.worth[user, slot]
    demand = np.bincount(service, minlength=len(wishes.capacities))
    rate = np.minimum(wishes.capacities[service] / demand[service], 1)
    # x is forced to 1 where there is room for all, and to 0 where there is none.
    certain = float(worth[rate == 1].sum())
    contested = (rate > 0) & (rate < 1)
    # In y = x / p this is a transport problem with all coefficients 1, which y = 1 satisfies.
    rate = rate[contested]
    users, services = _renumbered(user[contested]), _renumbered(service[contested])
    return certain, Transport(users, services, worth[contested] * rate, 1 / rate)


def _renumbered(numbers: np.ndarray) -> np.ndarray:
    return (np.cumsum(np.bincount(numbers) > 0, dtype=np.int32) - 1)[numbers]


def _solve(transport: Transport) -> float:
    users, services, gains, ceilings = transport
    if not len(gains):
        return 0.0
    totals = sparse.vstack([_incidence(users), _incidence(services)])
    solution = optimize.linprog(
        -gains,
        A_eq=totals,
        b_eq=totals.sum(axis=1),
        bounds=np.column_stack([np.zeros_like(ceilings), ceilings]),
        method="highs-ds",
        # Presolve spends minutes on finding the one redundant row, and the solve takes a second.
        options={"presolve": False},
    )
    if not solution.success:
        raise RuntimeError(f"HiGHS did not solve the fair bound: {solution.message}")
    return -float(solution.fun)


def _incidence(rows: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
