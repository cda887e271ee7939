"""What the workflow's figures share: their two widths, and a measure against a few cases."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from fairseat.plots import style
from fairseat.simulation.intervals import Estimate

# In inches and points. On a phone's screen, this gives letters of about 10 pixels.
PHONE_WIDTH, PHONE_FONT_SIZE = 3.7, 7.5


def save(
    draw: Callable[[float, float], Figure], output: Any, width: float, font_size: float, dpi: int
) -> None:
    """`draw` takes a width and a font size. `output` names the files png, pdf and narrow."""
    figure = draw(width, font_size)
    Path(output.png).write_bytes(style.render(figure, "png", dpi))
    Path(output.pdf).write_bytes(style.render(figure, "pdf", dpi))
    Path(output.narrow).write_bytes(style.render(draw(PHONE_WIDTH, PHONE_FONT_SIZE), "png", dpi))


def shape(count: int, most: int) -> tuple[int, int]:
    """Rows and columns for that many panels, with at most `most` side by side."""
    rows = math.ceil(count / most)
    return rows, math.ceil(count / rows)


def grid(figure: Figure | SubFigure, count: int, most: int, **options: Any) -> list[Axes]:
    rows, columns = shape(count, most)
    panels = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for at in range(count, len(panels)):
        panels[at].set_axis_off()
        panels[at - columns].tick_params(labelbottom=True)
    return panels[:count]


def draw_points(axes: Axes, at: Sequence[float], values: Mapping[str, Iterable[Estimate]]) -> None:
    """A line for each strategy, with a marker and a 95% interval at each point."""
    for strategy, estimates in values.items():
        mean, low, high = np.array(list(estimates), float).T
        look = style.line_style(strategy)
        axes.plot(at, mean, **look)
        axes.vlines(at, low, high, color=look["markeredgecolor"], linewidth=0.8, zorder=1.9)
