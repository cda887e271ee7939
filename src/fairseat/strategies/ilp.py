"""The paper's baseline for quality: an integer linear programme, modelled in PuLP."""

import numpy as np
import pulp

from fairseat.problem import NO_SERVICE
from fairseat.round import Round, Strategy


class Ilp(Strategy):
    """Maximise sum worth[i,j] x[i,j] over x in {0, 1}, with sum_i x[i,j] = seats[j]."""

    def __init__(self) -> None:
        self._last: tuple[tuple[np.ndarray, ...], np.ndarray] | None = None

    def grant(self, round_: Round) -> np.ndarray:
        model = (round_.services, round_.worth, round_.seats, round_.demand)
        if self._last is None or not all(map(np.array_equal, model, self._last[0])):
            self._last = model, _solve(*model)
        return self._last[1]


def _solve(
    services: np.ndarray, worth: np.ndarray, seats: np.ndarray, demand: np.ndarray
) -> np.ndarray:
    listed = services != NO_SERVICE
    granted = listed & (seats == demand)[services]
    contested = listed & ~granted & (seats > 0)[services]
    if not contested.any():
        return granted

    model = pulp.LpProblem("quality", pulp.LpMaximize)
    wanted = services[contested].tolist()
    choices = [model.add_variable(f"x{wish}", 0, 1, pulp.LpInteger) for wish in range(len(wanted))]
    model += pulp.LpAffineExpression(zip(choices, worth[contested].tolist(), strict=True))
    rivals: dict[int, list[tuple[pulp.LpVariable, int]]] = {}
    for service, choice in zip(wanted, choices, strict=True):
        rivals.setdefault(service, []).append((choice, 1))
    for service, terms in rivals.items():
        model += pulp.LpAffineExpression(terms) == int(seats[service])

    # Each variable is in one constraint, so every vertex is whole and simplex needs no branching.
    model.solve(
        pulp.HiGHS(
            mip=False, msg=False, solver="simplex", presolve="off", dual_feasibility_tolerance=1e-10
        )
    )
    if model.sol_status != pulp.LpSolutionOptimal:
        raise RuntimeError(f"HiGHS did not solve the round: {pulp.LpStatus[model.status]}")
    granted[contested] = [choice.varValue > 0.5 for choice in choices]
    return granted
