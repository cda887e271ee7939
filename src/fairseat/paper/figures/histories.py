"""The figure of the experiment `histories`: four panels for a history, and a row for each way."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fairseat.paper.experiments.history_blocks import Block, blocks_of, with_default_fill
from fairseat.paper.figures.outcomes import BY_HAND
from fairseat.plots import style
from fairseat.replay.names import GIVEN
from fairseat.strategies import NAMES

# Each measure's title, and what it is shown as a share of.
PANELS = {
    "never_in_two": ("Got nothing, of those\nwho came twice or more", "users_in_two"),
    "never": ("Got nothing,\nof all users", "users"),
    "first_choices": ("First choices,\nof all sign-ups", "signups"),
    "fairness_variance": ("Variance of\nTop-N Fairness", None),
}
REALLY = "#cccccc"
YEAR = style.dot_style("o", 2.6, "black", "white", 0.5)
INTERVAL: dict[str, Any] = {"color": "black", "linewidth": 1.2}


def draw_histories(table: pd.DataFrame, width: float, font_size: float) -> Figure:
    blocks, narrow = blocks_of(table), width < style.NARROW
    lines = 2 + (1 + narrow) * sum(6 + 1.9 * len(block.shown) for block in blocks)
    figure = style.new_figure(width, font_size * lines / style.POINTS_PER_INCH, font_size)
    grid = figure.subplots(len(blocks) * (1 + narrow), 2 if narrow else 4, sharey="row")
    for panels, block in zip(grid.reshape(-1, 4), blocks, strict=True):
        for axes, measure in zip(panels, PANELS, strict=True):
            _panel(axes, block, measure)
        # As a title, a long name would push the panels apart.
        panels[0].set_title(" ")
        title = panels[0].text(0, 1.03, block.title, transform=panels[0].transAxes, weight="bold")
        title.set_in_layout(False)
    handles = [
        Patch(color=BY_HAND, label="Mean over the seeds"),
        Line2D([], [], label="95% interval", **INTERVAL),
    ]
    if any(len(block.years) for block in blocks):
        handles.append(Line2D([], [], label="One year", **YEAR))
    figure.legend(
        handles=handles, loc="outside upper center", ncols=3, frameon=False, columnspacing=1.2
    )
    return figure


def _panel(axes: Axes, block: Block, measure: str) -> None:
    (title, whole), rows = PANELS[measure], block.shown

    def values(own: pd.DataFrame, suffix: str = "") -> pd.Series:
        return own[measure + suffix] / (own[whole].clip(lower=1) if whole else 1)

    levels = pd.Series(np.arange(len(rows)), rows.index)
    axes.barh(levels, values(rows), 0.5, color=list(map(_colour, rows.index)), linewidth=0)
    axes.hlines(levels, values(rows, "_low"), values(rows, "_high"), **INTERVAL)
    years = with_default_fill(block.years)
    years = years[years["strategy"].isin(rows.index)]
    if len(years):
        below = levels[years["strategy"]].to_numpy() + 0.38
        axes.plot(values(years), below, clip_on=False, **YEAR)
    axes.set(xlabel=title, xlim=(0, None if values(rows).any() else 1))
    axes.set_yticks(levels, rows["name"])
    axes.set_ylim(len(rows) - 0.3, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{100 * value:g}%" if whole else f"{value:g}")
    )


def _colour(way: str) -> str:
    if way in NAMES:
        return style.line_style(way)["markeredgecolor"]
    return REALLY if way == GIVEN else BY_HAND
