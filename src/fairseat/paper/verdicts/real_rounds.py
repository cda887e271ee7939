"""Three of the paper's claims on real rounds, by their usual rules. This decides no verdict."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from fairseat.paper.experiments.design import Case
from fairseat.paper.experiments.tables import Measures, last_variance, mean_quality
from fairseat.paper.verdicts.checks import NotRun
from fairseat.paper.verdicts.claims import CLAIMS
from fairseat.paper.verdicts.judging import NOT_REPRODUCED, NOT_RUN, REPRODUCED
from fairseat.replay.names import fills_of
from fairseat.simulation.intervals import percent_change, ratio

Run = dict[str, Measures]  # by strategy
# By the claim's number: whose last variance is set against whose.
COMPARED = {3: ("f-fast", "random"), 9: ("d-fast", "ilp"), 10: ("d-fast", "f-fast")}


def judge_histories(runs: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """A row for each history and claim, with the claim's two strategies compared."""
    by_history: dict[str, dict[str, list[dict[str, list[float]]]]] = {}
    for run in runs:
        if run["fill"] == fills_of(run["strategy"])[0]:  # The paper's measures ignore the fill.
            by_strategy = by_history.setdefault(run["dataset"], {})
            by_strategy.setdefault(run["strategy"], []).append(run["by_round"])
    return pd.DataFrame(
        _judge(number, name, {strategy: _stacked(own) for strategy, own in by_strategy.items()})
        for name, by_strategy in by_history.items()
        for number in COMPARED
    )


def _stacked(by_seed: list[dict[str, list[float]]]) -> Measures:
    return {name: np.array([one[name] for one in by_seed]) for name in by_seed[0]}


def _judge(number: int, history: str, run: Run) -> dict[str, Any]:
    claim, (strategy, other) = CLAIMS[number - 1], COMPARED[number]
    try:
        finding = claim.judge({Case("real", history, 0): run})
        verdict, measured = REPRODUCED if finding.holds else NOT_REPRODUCED, finding.measured
    except NotRun as reason:
        verdict, measured = NOT_RUN, str(reason)
    variance = ratio(last_variance(run[strategy]), last_variance(run[other]))
    quality = percent_change(mean_quality(run[strategy]), mean_quality(run[other]))
    return {
        **{"dataset": history, "number": number, "claim": claim.name, "verdict": verdict},
        **{"measured": measured, "strategy": strategy, "against": other},
        **{"variance_ratio": variance.mean, "variance_ratio_low": variance.low},
        **{"variance_ratio_high": variance.high, "quality_change": quality.mean},
    }
