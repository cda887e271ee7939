"""Draws one measure against the rounds, with a line for each strategy."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from fairseat.plots.style import BOUND, line_style
from fairseat.simulation.intervals import estimate

VARIANCE = "Variance of Top-N Fairness"
# Smaller variances are rounding errors of an exact 0, which a log axis cannot show.
ZERO = 1e-20
MARKERS_PER_LINE = 3
MINOR_TICKS_UP_TO = 30  # the top of a log axis over its bottom


def draw_lines(axes: Axes, rows: pd.DataFrame, y: str, x: str = "round", log: bool = False) -> None:
    """The mean over seeds and its 95% band. Markers are staggered to tell equal lines apart."""
    groups = rows.groupby("strategy", sort=False)
    for turn, (strategy, own) in enumerate(groups):
        by_seed = own.assign(seed=own.groupby(x).cumcount()).pivot(
            index="seed", columns=x, values=y
        )
        line = pd.DataFrame(estimate(by_seed.to_numpy(), positive=log)._asdict(), by_seed.columns)
        if log:
            line = line[line["mean"] > ZERO]
        if line.empty:
            continue
        style = line_style(strategy)
        step = max(1, len(line) // MARKERS_PER_LINE)
        first = int(step * (turn + 0.5) / len(groups))
        sns.lineplot(
            x=line.index, y=line["mean"], estimator=None, ax=axes, **style | {"marker": ""}
        )
        # Above all lines, or a line would hide the markers of one that it coincides with.
        style.update(linestyle="", zorder=style["zorder"] + 1)
        axes.plot(line["mean"].iloc[first::step], **style)
        axes.fill_between(
            line.index,
            line["low"],
            line["high"],
            color=style["markeredgecolor"],
            alpha=0.15,
            linewidth=0,
        )
    axes.set(xlabel="", ylabel="", xlim=(0, rows[x].max()))
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))


def draw_quality(axes: Axes, rows: pd.DataFrame, bound: float | None) -> None:
    draw_lines(axes, rows, "quality")
    if bound is not None:
        axes.axhline(bound, **BOUND)
    # Where all strategies agree, a tight scale would magnify mere noise.
    middle = rows["quality"].mean()
    axes.update_datalim([(1, 0.98 * middle), (1, 1.02 * middle)])
    axes.autoscale_view()
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def draw_variance(axes: Axes, rows: pd.DataFrame) -> None:
    draw_lines(axes, rows, "fairness_variance", log=True)
    if not (rows["fairness_variance"] > ZERO).any():
        say_nobody_competes(axes)


def say_nobody_competes(axes: Axes) -> None:
    note = "Nobody competes:\nevery service has\nroom for all"
    axes.text(0.5, 0.5, note, transform=axes.transAxes, ha="center", va="center")


def log_scale(axes: Axes) -> None:
    """Call it once all panels that share the axis are drawn."""
    if any(other.lines for other in axes.get_shared_y_axes().get_siblings(axes)):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(numticks=8))
        low, high = axes.get_ylim()
        if high / low > MINOR_TICKS_UP_TO:
            axes.yaxis.set_minor_locator(NullLocator())
