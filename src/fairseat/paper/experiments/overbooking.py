"""Measures what each way of filling lists overbooks, leaves empty and scores."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from fairseat.paper.experiments.inputs import load_lists
from fairseat.simulation.fills import FillTrial
from fairseat.simulation.rounds import attendance, play

STRATEGY = "f-fast"
FILLS = ("paper", "safe", "best", "none")
# `best` is slow, so it fills only this many of each seed's rounds, evenly spaced up to the last.
BEST_ROUNDS = 5


def measure_overbooking(
    candidates: str, capacities: np.ndarray, top_n: int, rounds: int
) -> pd.DataFrame:
    """A row for each way of filling: means over F-FAST's rounds and over the seeds."""
    rows = pd.DataFrame(_rounds(candidates, capacities, top_n, rounds))
    by_fill = rows.groupby("fill")
    table = by_fill.mean().assign(rounds_measured=by_fill.size() // len(capacities))
    return table.loc[list(FILLS)].reset_index()


def _rounds(candidates: str, capacities: np.ndarray, top_n: int, rounds: int) -> Iterator[dict]:
    sampled = {ceil(rounds * step / BEST_ROUNDS) for step in range(1, BEST_ROUNDS + 1)}
    for seed, (ranked, wishes) in enumerate(load_lists(candidates, capacities, top_n)):
        trials = [FillTrial(ranked, wishes.capacities, fill) for fill in FILLS]
        present = attendance(len(wishes.services), 1, rounds, seed)
        for number, outcome in enumerate(play(wishes, STRATEGY, present, seed), 1):
            for trial in trials:
                if trial.fill != "best" or number in sampled:
                    yield trial.measure(outcome)
