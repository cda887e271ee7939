"""The figures of our own experiments: a row for each case, and a dot for each strategy."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from fairseat.paper.experiments.design import (
    ONE_AT_A_TIME,
    SATISFACTIONS,
    SERVED_LISTS,
    dataset_label,
    strategy_label,
)
from fairseat.plots import panels, style

# How each column that tells cases apart is worded.
CASES = {
    "attendance": lambda value: value.capitalize().replace(" ", "\n"),
    "capacities": "{} seats,".format,
    "active_share": "{:.0%}".format,
    "order": "\n{} order".format,
}
LOOKS = dict(
    zip(
        [*ONE_AT_A_TIME, *SERVED_LISTS],
        [("*", "#009E73"), ("X", "#000000"), ("p", "#999999"), ("*", "#009E73"), ("o", "#B48AE0")],
        strict=True,
    )
)
VARIANCE = "fairness_variance"
OF_SEATS = {
    "quality_over_best": "Quality, % of the best",
    VARIANCE: "Variance of F, last ten rounds",
}


def draw_cases(table: pd.DataFrame, width: float, font_size: float) -> Figure:
    """Rows that measure whole lists get a part of their own, below those that measure seats."""
    of_seats, narrow = table["quality"].notna(), width < style.NARROW
    parts = [(table[of_seats], OF_SEATS)]
    if not of_seats.all():
        parts.append((table[~of_seats], SATISFACTIONS))
    lines = [_lines(rows, len(measures) if narrow else 1) for rows, measures in parts]
    figure = style.new_figure(width, font_size * sum(lines) / style.POINTS_PER_INCH, font_size)
    subfigures = figure.subfigures(len(parts), squeeze=False, height_ratios=lines).flat
    for subfigure, (rows, measures) in zip(subfigures, parts, strict=True):
        _draw_part(subfigure, rows, measures, narrow)
    return figure


def _keys(table: pd.DataFrame) -> list[str]:
    return [key for key in CASES if key in table]


def _lines(table: pd.DataFrame, stacked: int) -> float:
    """A part's height, in lines of text."""
    cases = len(table[_keys(table)].drop_duplicates())
    return 5 + stacked * table["dataset"].nunique() * (6 + 3.2 * cases)


def _draw_part(
    figure: SubFigure, table: pd.DataFrame, measures: dict[str, str], narrow: bool
) -> None:
    keys, names = _keys(table), list(table["strategy"].unique())
    datasets, count = table.groupby("dataset", sort=False), len(measures)
    shape = (len(datasets) * count, 1) if narrow else (len(datasets), count)
    grid = figure.subplots(*shape, sharey=True, squeeze=False).reshape(-1, count)
    for own_panels, (dataset, rows) in zip(grid, datasets, strict=True):
        cases = rows.groupby(keys, sort=False)
        labels = [
            " ".join(CASES[key](value) for key, value in zip(keys, case, strict=True))
            for case, _ in cases
        ]
        turns = (rows["strategy"].map(names.index) + 0.5) / len(names)
        rows = rows.assign(level=cases.ngroup() + 0.5 * (turns - 0.5))
        for axes, (measure, title) in zip(own_panels, measures.items(), strict=True):
            _draw_panel(axes, rows, measure)
            axes.set_yticks(range(len(labels)), [text.replace(" \n", "\n") for text in labels])
            axes.set(xlabel=title, ylim=(len(labels) - 0.5, -0.5))
            axes.grid(False, axis="y")
            for level in np.arange(0.5, len(labels) - 1):
                axes.axhline(level, color="#dddddd", linewidth=0.6, zorder=0)
        # Three titles would not fit side by side.
        for axes in own_panels if narrow or count < 3 else own_panels[1:2]:
            axes.set_title(dataset_label(dataset))
    handles = [Line2D([], [], label=strategy_label(name), **_look(name)) for name in names]
    columns = 2 if narrow else 3 if len(names) > 5 else 5
    figure.legend(handles=handles, loc="outside upper center", ncols=columns, frameon=False)


def _draw_panel(axes: Axes, rows: pd.DataFrame, measure: str) -> None:
    if measure == VARIANCE:
        rows = rows[rows[VARIANCE] > panels.ZERO]
    scale = 100 if measure == "quality_over_best" else 1
    for name, own in rows.groupby("strategy", sort=False):
        mean, low, high = (scale * own[measure + end] for end in ("", "_low", "_high"))
        look = _look(name)
        axes.hlines(own["level"], low, high, color=look["markeredgecolor"], lw=0.8, zorder=1.5)
        axes.plot(mean, own["level"], **look)
    if measure in SATISFACTIONS:
        axes.set(xlim=(-0.04, 1.04), xticks=[0, 0.25, 0.5, 0.75, 1])
        axes.xaxis.set_major_formatter("{x:g}")
    elif measure == VARIANCE and rows.empty:
        panels.say_nobody_competes(axes)
    elif measure == VARIANCE:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(numticks=7))
        axes.xaxis.set_minor_locator(NullLocator())


def _look(name: str) -> dict[str, Any]:
    if name not in LOOKS:
        return style.line_style(name) | {"linestyle": ""}
    marker, colour = LOOKS[name]
    return style.dot_style(marker, 7.5 if marker == "*" else 5, colour, colour, edge_width=0.3)
