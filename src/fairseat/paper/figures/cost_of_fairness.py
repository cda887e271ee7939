"""Draws what fairness costs in quality: in every case, and under each capacity rule."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from fairseat.paper.experiments.design import Case, dataset_label
from fairseat.paper.experiments.tables import CASE
from fairseat.paper.figures.after_the_paper import case_title
from fairseat.paper.verdicts.fixed_users import PAPER_LOSS
from fairseat.plots import panels, style
from fairseat.simulation.intervals import estimate


def draw_tradeoff(summary: pd.DataFrame, width: float, font_size: float) -> Figure:
    """What fairness costs and what it brings: a row for each case, all on the same two scales."""
    summary = summary[summary["experiment"] != "newcomer"]
    summary = summary.drop_duplicates(["dataset", "top_n", "active_share", "strategy"])
    cases = {
        Case(*case): rows.set_index("strategy")
        for case, rows in summary.groupby(CASE, sort=False)
        if (rows["fairness_variance"] > panels.ZERO).any()
    }
    narrow, height = (
        width < style.NARROW,
        font_size * (8 + 2.2 * len(cases)) / style.POINTS_PER_INCH,
    )
    figure = style.new_figure(width, 1.9 * height if narrow else height, font_size)
    cost, unfairness = figure.subplots(*((2, 1) if narrow else (1, 2)), sharey=True)
    for level, rows in enumerate(cases.values()):
        best = rows["quality"].max()
        for name, row in rows.iterrows():
            _dot(cost, 100 * (1 - row["quality"] / best), level, name)
            if row["fairness_variance"] > panels.ZERO:
                _dot(unfairness, row["fairness_variance"], level, name)
        bound = 100 * (1 - rows["fair_bound"].max() / best)
        cost.plot([bound] * 2, [level - 0.45, level + 0.45], **style.BOUND | {"linestyle": "-"})
    cost.set_xscale("symlog", linthresh=1, linscale=0.7)
    cost.set_xticks([0, 0.5, 1, 2, 5, 10, 20, 50])
    cost.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    cost.set(xlabel="Quality lost against the best, %", xlim=(-0.1, None))
    cost.set_yticks(range(len(cases)), [case_title(case).replace(" (", "\n(") for case in cases])
    cost.set_ylim(len(cases) - 0.4, -0.6)
    unfairness.set(xscale="log", xlabel="Variance of F, last ten rounds")
    unfairness.xaxis.set_major_locator(LogLocator(numticks=8))
    for axes in (cost, unfairness):
        axes.xaxis.set_minor_locator(NullLocator())
    style.add_legend(figure, set(summary["strategy"]), bound=True, lines=False)
    return figure


def _dot(axes: Axes, value: float, level: float, strategy: str) -> None:
    look = style.line_style(strategy)
    look.update(linestyle="")
    if look["markerfacecolor"] == "white":
        look.update(markerfacecolor="none", markersize=5.5, zorder=2.2)
    axes.plot(value, level, **look)


def draw_sensitivity(table: pd.DataFrame, width: float, font_size: float) -> Figure:
    """The quality lost against greedy under each capacity rule, a panel for each data set."""
    table = table[table["strategy"] != "greedy"]
    datasets = table.groupby("dataset", sort=False)
    lines = 6 + len(datasets) * (5 + 2.6 * table["capacities"].nunique())
    figure = style.new_figure(width, font_size * lines / style.POINTS_PER_INCH, font_size)
    grid = figure.subplots(len(datasets), sharex=True, squeeze=False)
    for axes, (dataset, rows) in zip(grid.flat, datasets, strict=True):
        rules, runs = rows["capacities"].unique(), rows.groupby("strategy", sort=False)
        for turn, (strategy, own) in enumerate(runs):
            by_seed = own.groupby(["seed", "capacities"])["loss"].mean().unstack()[rules]
            loss = estimate(100 * by_seed.to_numpy())
            level = np.arange(len(rules)) + 0.3 * ((turn + 0.5) / len(runs) - 0.5)
            look = style.line_style(strategy) | {"linestyle": ""}
            axes.hlines(level, loss.low, loss.high, color=look["markeredgecolor"], linewidth=1)
            axes.plot(loss.mean, level, **look)
        axes.axvline(PAPER_LOSS, **style.GUIDE)
        note, top = f"the paper's {PAPER_LOSS}%", (PAPER_LOSS, 1)
        axes.annotate(note, top, (3, 0), ("data", "axes fraction"), "offset points", va="top")
        axes.set_yticks(range(len(rules)), rules)
        axes.set(title=dataset_label(dataset), ylabel="Capacities", ylim=(len(rules) - 0.5, -1))
    axes.set(xlabel="Quality lost against Greedy, %", xlim=(0, None))
    style.add_legend(figure, set(table["strategy"]), bound=False, lines=False)
    return figure
