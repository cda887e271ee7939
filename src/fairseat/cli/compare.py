"""`fairseat compare`: what fairness would cost on the user's own scores."""

import logging
from argparse import Namespace
from contextlib import nullcontext

import pandas as pd
from tqdm import tqdm

from fairseat import strategies
from fairseat.bound import bound_of
from fairseat.cli.inputs import read_inputs
from fairseat.cli.output import OutputFile, aligned, print_bytes
from fairseat.errors import InputError
from fairseat.problem import Wishes
from fairseat.simulation import attendance, play

logger = logging.getLogger(__name__)

PLOT_FORMATS = (".png", ".pdf", ".svg")
# Past this many wishes the solvers take minutes, and then hours.
SOLVER_LIMIT = 300_000


def run(arguments: Namespace) -> None:
    plot = arguments.plot
    if plot and plot.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"{plot}: a plot must end in {', '.join(PLOT_FORMATS)}")
    with (
        OutputFile(plot, [arguments.scores, arguments.capacities])
        if plot
        else nullcontext() as file
    ):
        scores, capacities = read_inputs(arguments)
        wishes = Wishes(*scores.top(arguments.top_n), capacities, scores.users.text.__getitem__)
        solvable = wishes.worth.size <= SOLVER_LIMIT
        if not solvable:
            logger.warning(
                "Past %s wishes the bound and the ILP are left out; greedy has the ILP's quality.",
                f"{SOLVER_LIMIT:,}",
            )
        names = [name for name in strategies.REGISTER if solvable or name != "ilp"]
        rounds = _simulate(wishes, names, arguments.rounds, arguments.seed)
        with tqdm(bar_format="solving for the fair bound", leave=False, disable=not solvable):
            bound = bound_of(wishes) if solvable else None
        print_bytes(_describe(rounds, bound).encode())
        if file:
            from fairseat.plots.comparison import render_comparison  # Seaborn is slow to import.

            file.write(render_comparison(rounds, bound, plot.suffix.lower()[1:]))


def _simulate(wishes: Wishes, names: list[str], rounds: int, seed: int) -> pd.DataFrame:
    rows = []
    with tqdm(total=len(names) * rounds, unit="round", leave=False, mininterval=0.5) as progress:
        for name in names:
            progress.set_description(name, refresh=False)
            present = attendance(len(wishes.services), 1, rounds, seed)
            for number, outcome in enumerate(play(wishes, name, present, seed), 1):
                rows.append((name, number, outcome.quality, outcome.fairness_variance))
                progress.update()
    return pd.DataFrame(rows, columns=["strategy", "round", "quality", "fairness_variance"])


def _describe(rounds: pd.DataFrame, bound: float | None) -> str:
    by_strategy = rounds.groupby("strategy", sort=False)
    quality, variance = by_strategy["quality"].mean(), by_strategy["fairness_variance"].last()
    best = quality["greedy"]

    def row(name: str, value: float, spread: float) -> list[str]:
        lost = max(0.0, 1 - value / best) if best else 0.0
        return [name, f"{value:,.2f}", f"{lost:.1%}", f"{spread:.3g}"]

    rows = [["strategy", "quality", "quality lost", "fairness variance"]]
    for name, value in quality.items():
        mark = "" if strategies.REGISTER[name].from_paper else " (ours)"
        rows.append(row(name + mark, value, variance[name]))
    notes = (
        f"\nQuality is the mean of {rounds['round'].max()} rounds with everyone present; "
        "variance is that of the last.\n"
    )
    if bound is not None:
        rows.append(row("fair bound", bound, 0))
        notes += "The fair bound is the most quality that exact fairness allows.\n"
    return aligned(rows) + notes
