"""What FAST+ and the bound cost, and the trade-off where FAST+ misses its target."""

from unittest.mock import patch

import numpy as np

from benchmarks.measure import header, row, timed
from benchmarks.problems import DEMANDS, make_problem
from benchmarks.rounds import SCALES, rounds_of
from fairseat import Problem, fair_bound, simulate
from fairseat.paper.datasets import synthetic
from fairseat.strategies.fast_plus import FastPlus

ROUNDS = 10


def run() -> None:
    header("users", "demand", "first round, s", "later rounds, in F-FAST rounds", "bound, s")
    for strategy in ("f-fast", "fast-plus"):
        list(rounds_of(make_problem(0.1, "mild"), strategy, 2))  # loads the kernels
    _cost(synthetic.generate("synthetic-2", 0), "synthetic-2")
    for scale in SCALES:
        for demand in DEMANDS:
            _cost(make_problem(scale, demand), demand)

    print()
    header("leeway, at 40% present", "quality, % of D-FAST's", "variance over D-FAST's")
    baseline = _at_40_percent("d-fast")
    for leeway in (0, 2, 4, 5, 6, 7, 8):
        with patch("fairseat.strategies.create", return_value=FastPlus(leeway=leeway)):
            quality, variance = _at_40_percent("fast-plus") / baseline
        row(leeway, f"{100 * quality:.3f}", f"{variance:.2f}")


def _cost(problem: Problem, demand: str) -> None:
    plus, fast = (rounds_of(problem, name, ROUNDS + 1) for name in ("fast-plus", "f-fast"))
    times = np.array([(timed(next, plus)[0], timed(next, fast)[0]) for _ in range(ROUNDS + 1)])
    later = times[1:].sum(axis=0)
    users = len(problem.services)
    bound = f"{timed(fair_bound, problem)[0]:.2f}" if users < 20_000 else ""
    row(f"{users:,}", demand, f"{times[0, 0]:.2f}", f"{later[0] / later[1]:.1f}", bound)


def _at_40_percent(strategy: str) -> np.ndarray:
    runs = [
        simulate(synthetic.generate("synthetic-2", seed), strategy, 100, seed, active_share=0.4)
        for seed in range(10)
    ]
    return np.mean([(r["quality"].mean(), r["fairness_variance"][-10:].mean()) for r in runs], 0)
