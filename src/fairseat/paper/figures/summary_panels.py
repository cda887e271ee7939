"""Panels that set a run's result against what an experiment varies."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fairseat.paper.experiments.design import PAPER_STRATEGIES, Case
from fairseat.paper.verdicts.fixed_users import VARIANCE_GROWTH
from fairseat.plots import panels, style
from fairseat.simulation.intervals import Estimate, estimate, percent_change, ratio

BySeed = dict[str, np.ndarray]  # for each strategy


class SummaryPanels:
    """Comparisons are paired by seed: the seeds differ far more than the strategies do."""

    def __init__(
        self, at: list[float], cases: dict[Case, pd.DataFrame], bounds: dict[Case, float]
    ) -> None:
        self._at, self._bounds = at, [bounds[case] for case in cases if case in bounds]
        runs = [rows.groupby(["strategy", "seed"], sort=False) for rows in cases.values()]
        self._quality = [_by_seed(run["quality"].mean()) for run in runs]
        last = (run["fairness_variance"].last() for run in runs)
        self._variance = [_by_seed(values * (values > panels.ZERO)) for values in last]
        self._names = list(self._quality[0])

    def quality(self, axes: Axes) -> None:
        self._draw(axes, self._quality, self._names, lambda run, name: estimate(run[name]))
        axes.set(title="Quality", ylabel="Mean of all rounds")

    def loss(self, axes: Axes) -> None:
        """With a fair bound, Random is left out: its large loss would hide the others'."""
        names = [name for name in self._names if name != "random" or not self._bounds]
        self._draw(
            axes, self._quality, names, lambda run, name: percent_change(run[name], run["ilp"])
        )
        if self._bounds:
            best = np.array([run["ilp"].mean() or np.nan for run in self._quality])
            axes.plot(self._at, 100 * (self._bounds / best - 1), **style.BOUND)
        axes.set(title="Against the ILP", ylabel="Quality, difference in %")

    def variance(self, axes: Axes) -> None:
        self._draw(axes, self._variance, self._names, _positive)
        panels.log_scale(axes)
        axes.set(title="Unfairness", ylabel="Last variance of F")

    def variance_growth(self, axes: Axes) -> None:
        first, names = self._variance[0], PAPER_STRATEGIES["conflict"]
        self._draw(axes, self._variance, names, lambda run, name: ratio(run[name], first[name]))
        axes.axhline(VARIANCE_GROWTH, **style.GUIDE)
        axes.set(title="Growth of unfairness", ylabel="Variance over data set 1's", ylim=(0, None))

    def fast_variance(self, axes: Axes) -> None:
        self._draw(axes, self._variance, ["f-fast"], _positive)
        axes.set(title="F-FAST alone", ylabel="Last variance of F", ylim=(0, None))

    def quality_gain(self, axes: Axes) -> None:
        self._d_fast(axes, self._quality, "Quality")

    def variance_gain(self, axes: Axes) -> None:
        self._d_fast(axes, self._variance, "Variance")

    def _d_fast(self, axes: Axes, runs: list[BySeed], measure: str) -> None:
        self._draw(
            axes, runs, ["d-fast"], lambda run, name: percent_change(run[name], run["f-fast"])
        )
        axes.axhline(0, color=style.line_style("f-fast")["color"], zorder=1.6)
        axes.set(title="D-FAST against F-FAST", ylabel=f"{measure}, difference in %")

    def _draw(
        self,
        axes: Axes,
        runs: list[BySeed],
        names: Iterable[str],
        measure: Callable[[BySeed, str], Estimate],
    ) -> None:
        """A line for each strategy, with a marker and a 95% interval at each point."""
        for name in names:
            mean, low, high = np.array([measure(run, name) for run in runs], float).T
            look = style.line_style(name)
            axes.plot(self._at, mean, **look)
            axes.vlines(self._at, low, high, look["markeredgecolor"], linewidth=0.8, zorder=1.9)
        margin = 0.06 * (self._at[-1] - self._at[0]) or 1
        axes.set_xlim(self._at[0] - margin, self._at[-1] + margin)


def _by_seed(values: pd.Series) -> BySeed:
    return {name: own.to_numpy() for name, own in values.groupby("strategy", sort=False)}


def _positive(run: BySeed, name: str) -> Estimate:
    """An exact 0 is left out, as a log axis has no place for it."""
    return estimate(run[name], positive=True) if run[name].any() else Estimate(np.nan)
