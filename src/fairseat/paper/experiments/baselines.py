"""Sums up each run of our own experiments, and compares it with Greedy's and F-FAST's."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from fairseat.paper.experiments.tables import LAST_ROUNDS
from fairseat.simulation.intervals import Estimate, estimate, ratio
from fairseat.simulation.rounds import Outcome

MEASURES = ["quality", "fairness_variance", "seats"]


def sum_up(outcomes: Iterable[Outcome]) -> dict[str, float]:
    """Quality and seats over all rounds, and the variance over the last ten."""
    rounds = np.array([(one.quality, one.fairness_variance, one.granted.sum()) for one in outcomes])
    means = rounds[:, 0].mean(), rounds[-LAST_ROUNDS:, 1].mean(), rounds[:, 2].mean()
    return dict(zip(MEASURES, map(float, means), strict=True))


def against_baselines(runs: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """A row for each case and strategy. A run has a strategy, a seed, the measures and its case."""
    table, rows = pd.DataFrame(runs), []
    keys = [name for name in table if name not in ("strategy", "seed", *MEASURES)]
    for case, alike in table.groupby(keys, sort=False):
        by_strategy = {
            name: own.sort_values("seed")[MEASURES].to_numpy().T
            for name, own in alike.groupby("strategy", sort=False)
        }
        best, fast = by_strategy["greedy"], by_strategy["f-fast"]
        for name, (quality, variance, seats) in by_strategy.items():
            rows.append(
                dict(zip(keys, case, strict=True))
                | {"strategy": name, "quality": quality.mean()}
                | with_interval("quality_over_best", ratio(quality, best[0]))
                | {"quality_over_f_fast": ratio(quality, fast[0]).mean}
                | with_interval("fairness_variance", estimate(variance, positive=True))
                | {"variance_over_f_fast": ratio(variance, fast[1]).mean}
                | {"seats_over_f_fast": ratio(seats, fast[2]).mean}
            )
    return pd.DataFrame(rows)


def with_interval(name: str, value: Estimate) -> dict[str, float]:
    return {name: value.mean, f"{name}_low": value.low, f"{name}_high": value.high}
