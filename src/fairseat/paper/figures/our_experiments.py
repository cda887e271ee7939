"""The figures of our own experiments: a row for each case, and a dot for each strategy."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from fairseat.paper.experiments.design import ONE_AT_A_TIME, dataset_label, strategy_label
from fairseat.plots import panels, style

# How each column that tells cases apart is worded.
CASES = {
    "attendance": lambda value: value.capitalize().replace(" ", "\n"),
    "capacities": "{} seats,".format,
    "active_share": "{:.0%}".format,
    "order": "\n{} order".format,
}
LOOKS = dict(
    zip(ONE_AT_A_TIME, [("*", "#009E73"), ("X", "#000000"), ("p", "#999999")], strict=True)
)


def draw_cases(table: pd.DataFrame, width: float, font_size: float) -> Figure:
    keys, names = [key for key in CASES if key in table], list(table["strategy"].unique())
    datasets, narrow = table.groupby("dataset", sort=False), width < style.NARROW
    blocks = len(datasets) * (1 + narrow)
    lines = 5 + blocks * (6 + 3.2 * len(table[keys].drop_duplicates()))
    figure = style.new_figure(width, font_size * lines / style.POINTS_PER_INCH, font_size)
    grid = figure.subplots(blocks, 2 - narrow, sharey=True).reshape(-1, 2)
    for (quality, variance), (dataset, rows) in zip(grid, datasets, strict=True):
        cases = rows.groupby(keys, sort=False)
        for turn, name in enumerate(names):
            own = rows["strategy"] == name
            levels = cases.ngroup()[own] + 0.5 * ((turn + 0.5) / len(names) - 0.5)
            _dots(quality, rows[own], "quality_over_best", 100, levels, name)
            shown = own & (rows["fairness_variance"] > panels.ZERO)
            _dots(variance, rows[shown], "fairness_variance", 1, levels[shown], name)
        if (rows["fairness_variance"] > panels.ZERO).any():
            variance.set_xscale("log")
            variance.xaxis.set_major_locator(LogLocator(numticks=7))
            variance.xaxis.set_minor_locator(NullLocator())
        else:
            panels.say_nobody_competes(variance)
        labels = [
            " ".join(CASES[key](value) for key, value in zip(keys, case, strict=True))
            for case, _ in cases
        ]
        quality.set_yticks(range(len(labels)), [text.replace(" \n", "\n") for text in labels])
        quality.set(xlabel="Quality, % of the best", ylim=(len(labels) - 0.5, -0.5))
        variance.set(xlabel="Variance of F, last ten rounds")
        for axes in (quality, variance):
            axes.set_title(dataset_label(dataset))
            axes.grid(False, axis="y")
            for level in np.arange(0.5, len(labels) - 1):
                axes.axhline(level, color="#dddddd", linewidth=0.6, zorder=0)
    handles = [Line2D([], [], label=strategy_label(name), **_look(name)) for name in names]
    columns = 2 if narrow else 3 if len(names) > 5 else 5
    figure.legend(handles=handles, loc="outside upper center", ncols=columns, frameon=False)
    return figure


def _dots(
    axes: Axes, rows: pd.DataFrame, measure: str, scale: float, levels: pd.Series, name: str
) -> None:
    mean, low, high = (scale * rows[measure + end] for end in ("", "_low", "_high"))
    look = _look(name)
    axes.hlines(levels, low, high, color=look["markeredgecolor"], linewidth=0.8, zorder=1.5)
    axes.plot(mean, levels, **look)


def _look(name: str) -> dict[str, Any]:
    if name not in LOOKS:
        return style.line_style(name) | {"linestyle": ""}
    marker, colour = LOOKS[name]
    return style.dot_style(marker, 7.5 if marker == "*" else 5, colour, colour, edge_width=0.3)
