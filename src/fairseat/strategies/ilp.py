"""The paper's baseline for quality: an integer linear programme, modelled in PuLP."""

from itertools import chain, repeat

import highspy
import numpy as np
import pulp

from fairseat.core.problem import NO_SERVICE
from fairseat.core.round import Round, Strategy


class Ilp(Strategy):
    """Maximise sum worth[i,j] x[i,j] over x in {0, 1}, with sum_i x[i,j] = seats[j]."""

    def __init__(self) -> None:
        self._last: tuple[tuple[np.ndarray, ...], np.ndarray] | None = None
        # Making a variable costs more than solving for it, so all rounds share them.
        self._variables: list[pulp.LpVariable] = []

    def grant(self, round_: Round) -> np.ndarray:
        model = (round_.services, round_.worth, round_.seats, round_.demand)
        if self._last is None or not all(map(np.array_equal, model, self._last[0])):
            self._last = model, self._solve(*model)
        return self._last[1]

    def _solve(
        self, services: np.ndarray, worth: np.ndarray, seats: np.ndarray, demand: np.ndarray
    ) -> np.ndarray:
        listed = services != NO_SERVICE
        granted = listed & (seats == demand)[services]
        contested = listed & ~granted & (seats > 0)[services]
        if not contested.any():
            return granted

        model, wanted = pulp.LpProblem("quality", pulp.LpMaximize), services[contested]
        for wish in range(len(self._variables), len(wanted)):
            self._variables.append(model.add_variable(f"x{wish}", 0, 1, pulp.LpInteger))
        choices = self._variables[: len(wanted)]
        model += pulp.LpAffineExpression(zip(choices, worth[contested].tolist(), strict=True))
        by_service = np.argsort(wanted, kind="stable")
        groups = np.split(by_service, np.flatnonzero(np.diff(wanted[by_service])) + 1)
        for rivals in sorted(groups, key=lambda rivals: rivals[0]):
            terms = zip(map(choices.__getitem__, rivals.tolist()), repeat(1))
            model += pulp.LpConstraint(
                pulp.LpAffineExpression(terms), rhs=int(seats[wanted[rivals[0]]])
            )
        model.solve(_Simplex())
        granted[contested] = [choice.varValue > 0.5 for choice in choices]
        return granted


class _Simplex(pulp.LpSolver):
    """Hands the model to HiGHS as whole arrays; PuLP's own interface makes a call per variable.

    Each variable is in one constraint, so every vertex is whole and simplex needs no branching.
    """

    def actualSolve(self, lp: pulp.LpProblem) -> int:
        # By name, as PuLP orders them: the order decides among equally good allocations.
        names = [variable.name for variable in lp.objective]
        order = sorted(range(len(names)), key=names.__getitem__)
        column_of = dict(zip(map(id, lp.objective), np.argsort(order).tolist(), strict=True))
        columns = list(map(list(lp.objective).__getitem__, order))
        rows = [constraint.expr for constraint in lp.constraints()]

        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(columns), len(rows)
        model.col_cost_ = lp.sense * np.fromiter(lp.objective.values(), float)[order]
        model.col_lower_ = [variable.lowBound for variable in columns]
        model.col_upper_ = [variable.upBound for variable in columns]
        model.row_lower_ = [constraint.getLb() for constraint in lp.constraints()]
        model.row_upper_ = [constraint.getUb() for constraint in lp.constraints()]
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = np.cumsum([0, *map(len, rows)]).tolist()
        matrix.index_ = list(map(column_of.__getitem__, map(id, chain(*rows))))
        matrix.value_ = list(chain(*(row.values() for row in rows)))

        highs = highspy.Highs()
        for option in _OPTIONS.items():
            highs.setOptionValue(*option)
        highs.passModel(model)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS did not solve the round: {highs.getModelStatus().name}")
        for variable, value in zip(columns, highs.getSolution().col_value, strict=True):
            variable.varValue = value
        lp.assignStatus(pulp.LpStatusOptimal)
        return pulp.LpStatusOptimal


_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "dual_feasibility_tolerance": 1e-10,
}
