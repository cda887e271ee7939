"""The plot of `fairseat compare`."""

import pandas as pd

from fairseat.plots import panels, style


def render_comparison(rounds: pd.DataFrame, bound: float | None, file_format: str) -> bytes:
    figure = style.new_figure(10, 3.6, font_size=9)
    quality, variance, worst = figure.subplots(1, 3)
    # A single run's quality jumps from round to round; its running mean is what the bound limits.
    so_far = rounds.groupby("strategy")["quality"].cumsum() / rounds["round"]
    panels.draw_quality(quality, rounds.assign(quality=so_far), bound)
    panels.draw_variance(variance, rounds)
    panels.log_scale(variance)
    panels.draw_lines(worst, rounds, "worst_tenth")
    quality.set(xlabel="Round", ylabel="Mean quality so far")
    variance.set(xlabel="Round", ylabel=panels.VARIANCE)
    worst.set(xlabel="Round", ylabel="Satisfaction of the worst-off tenth so far")
    style.add_legend(figure, set(rounds["strategy"]), bound is not None)
    return style.render(figure, file_format, dpi=200)
