"""The most quality that fairness allows."""

import numpy as np
from scipy import optimize, sparse

from fairseat.problem import NO_SERVICE, Problem, Wishes, wishes_of


def fair_bound(problem: Problem) -> float:
    """The best mean quality a round of any strategy that fills its seats and brings every F to 0.

    With fixed users, and x[i,j] the share of rounds in which user i gets service j:

        maximise    sum worth[i,j] * x[i,j],  0 <= x <= 1
        subject to  sum_i x[i,j] = min(capacity, demand)      for each service
                    sum_j (x[i,j] / p[j] - 1) = 0             for each user, over p[j] > 0
    """
    return bound_of(wishes_of(problem))


def bound_of(wishes: Wishes) -> float:
    user, slot = np.nonzero(wishes.services != NO_SERVICE)
    service, worth = wishes.services[user, slot], wishes.worth[user, slot]
    demand = np.bincount(service, minlength=len(wishes.capacities))
    rate = np.minimum(wishes.capacities[service] / demand[service], 1)
    # x is forced to 1 where there is room for all, and to 0 where there is none.
    certain = float(worth[rate == 1].sum())
    contested = (rate > 0) & (rate < 1)
    if not contested.any():
        return certain
    # In y = x / p this is a transport problem with all coefficients 1, which y = 1 satisfies.
    rate = rate[contested]
    totals = sparse.vstack([_incidence(user[contested]), _incidence(service[contested])])
    solution = optimize.linprog(
        -worth[contested] * rate,
        A_eq=totals,
        b_eq=totals.sum(axis=1),
        bounds=np.column_stack([np.zeros_like(rate), 1 / rate]),
        method="highs-ds",
        # Presolve spends minutes on finding the one redundant row, and the solve takes a second.
        options={"presolve": False},
    )
    if not solution.success:
        raise RuntimeError(f"HiGHS did not solve the fair bound: {solution.message}")
    return certain - float(solution.fun)


def _incidence(owners: np.ndarray) -> sparse.csr_array:
    rows = np.unique(owners, return_inverse=True)[1]
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
