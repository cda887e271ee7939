"""Simulates one case under every reading that bears on it."""

import json
from collections.abc import Sequence
from itertools import product

import numpy as np

from fairseat.core.problem import Wishes
from fairseat.paper.datasets import synthetic
from fairseat.paper.experiments import readings
from fairseat.paper.experiments.design import PAPER_STRATEGIES, Case
from fairseat.paper.experiments.readings import Reading
from fairseat.paper.experiments.runs import MEASURES, run_newcomer, run_steady

# No claim is about this strategy in this experiment, so it is not run.
UNJUDGED = {"dynamics": "random", "newcomer": "f-fast"}

Data = list[tuple[Reading, list[Wishes]]]


def generate(case: Case, seeds: int) -> Data:
    def wishes(seed: int, reading: Reading) -> Wishes:
        problem = synthetic.generate(case.dataset, seed, **reading)
        lists = problem.services, problem.scores
        if case.experiment == "newcomer":
            lists = synthetic.add_newcomer(*lists, problem.capacities, case.top_n, seed)
        services, scores = (array[:, : case.top_n].copy() for array in lists)
        return Wishes(services, scores, problem.capacities)

    return [
        (reading, [wishes(seed, reading) for seed in range(seeds)])
        for reading in readings.combinations(readings.OF_DATA)
    ]


def run_every_reading(
    case: Case, data: Data, rounds: int, after: int, recorded: Sequence[np.ndarray] | None
) -> dict[str, np.ndarray]:
    """Each measure as runs x seeds x rounds, and in `runs` each one's strategy and reading.

    Greedy stands for the ILP: it has the same quality, at a small part of the cost.
    """

    def run(by_seed: list[Wishes], strategy: str, reading: Reading) -> dict[str, np.ndarray]:
        played = "greedy" if strategy == "ilp" else strategy
        if case.experiment == "newcomer":
            return run_newcomer(by_seed, played, rounds, after, reading)
        if played == "greedy" and case.active_share == 1:  # Its rounds are all alike.
            first = run_steady(by_seed, played, 1)
            return {name: np.repeat(values, rounds, axis=1) for name, values in first.items()}
        return run_steady(by_seed, played, rounds, case.active_share, reading, recorded)

    labels, runs = [], []
    judged = [
        name for name in PAPER_STRATEGIES[case.experiment] if name != UNJUDGED.get(case.experiment)
    ]
    for (of_data, by_seed), strategy in product(data, judged):
        choices = readings.applicable(case.experiment, [strategy], generated=False)
        for reading in readings.combinations(choices):
            labels.append((strategy, {**of_data, **reading}))
            runs.append(run(by_seed, strategy, reading))
    stacked = {name: np.stack([one[name] for one in runs]) for name in MEASURES}
    return stacked | {"runs": np.array(json.dumps(labels))}
