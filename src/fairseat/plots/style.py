"""One colour, dash and marker for each strategy, and files that are the same on every run."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fairseat import strategies

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#000000", "#56B4E9", "#E69F00", "#0072B2", "#CC79A7", "#D55E00", "#009E73")
DASHES = ((1, 1.2), (3, 1, 1, 1, 1, 1), (2.5, 1.5), (6, 1.5), (5, 1.5, 1, 1.5), (), (8, 1, 3, 1))
MARKERS = "sP^ovDX*"
BOUND: dict[str, Any] = {"color": "#777777", "linewidth": 0.7, "zorder": 1.5}


def new_figure(width: float, height: float, font_size: float) -> Figure:
    sizes = ("font.size", "axes.labelsize", "axes.titlesize", "legend.fontsize", "figure.labelsize")
    sns.set_theme(
        context="paper",
        style="ticks",
        font="DejaVu Sans",  # It ships with Matplotlib, so every machine draws the same.
        rc={
            **dict.fromkeys(sizes, font_size),
            **dict.fromkeys(("xtick.labelsize", "ytick.labelsize"), font_size - 1),
            **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2.5),
            **dict.fromkeys(("axes.spines.top", "axes.spines.right"), False),
            "axes.linewidth": 0.7,
            "axes.grid": True,
            "grid.color": "#ececec",
            "grid.linewidth": 0.5,
            "pdf.fonttype": 42,
            "svg.hashsalt": "fairseat",
        },
    )
    return Figure(figsize=(width, height), layout="constrained")


def line_style(strategy: str) -> dict[str, Any]:
    at = list(strategies.REGISTER).index(strategy)
    dashes = DASHES[at % len(DASHES)]
    return {
        "color": COLOURS[at % len(COLOURS)],
        "linestyle": (0, dashes) if dashes else "-",
        "marker": MARKERS[at % len(MARKERS)],
        "linewidth": 1.1,
        "markersize": 4,
        "markerfacecolor": "white",
        "markeredgecolor": COLOURS[at % len(COLOURS)],
        "markeredgewidth": 0.9,
    }


def add_legend(figure: Figure, shown: set[str], bound: bool, lines: bool = True) -> None:
    plain: dict[str, Any] = {} if lines else {"linestyle": ""}
    handles = [
        Line2D([], [], label=strategies.label(name), **line_style(name) | plain)
        for name in strategies.REGISTER
        if name in shown
    ]
    if bound:
        handles.append(Line2D([], [], label="Fair bound", **BOUND))
    columns = len(handles) if len(handles) <= 5 else (len(handles) + 1) // 2
    figure.legend(
        handles=handles, loc="outside upper center", ncols=columns, frameon=False, handlelength=3.2
    )


def render(figure: Figure, file_format: str, dpi: int) -> bytes:
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(file_format)
    out = io.BytesIO()
    figure.savefig(out, format=file_format, dpi=dpi, metadata=undated)
    figure.set_layout_engine("none")  # Further formats reuse the layout, which is slow to find.
    return out.getvalue()


def save(figure: Figure, paths: Iterable[str], dpi: int) -> None:
    for path in map(Path, paths):
        path.write_bytes(render(figure, path.suffix[1:], dpi))
