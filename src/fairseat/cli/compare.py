"""`fairseat compare`: what fairness would cost on the user's own scores, and what fills give."""

import logging
import os
import threading
from argparse import Namespace
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import repeat

import pandas as pd
from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from fairseat import strategies
from fairseat.bound.exact import enclose_bound
from fairseat.cli.caches import provide_caches
from fairseat.cli.compare_tables import describe_fills, describe_strategies
from fairseat.cli.inputs import read_inputs
from fairseat.cli.output import OutputFile, print_bytes
from fairseat.core.problem import Ranked, Wishes
from fairseat.defaults import DEFAULT_STRATEGY, FILLS
from fairseat.errors import InputError
from fairseat.inputs.scores import Scores
from fairseat.simulation.arrivals import FIRST_COME, SERVE, arrive, play_arrivals
from fairseat.simulation.fills import FillTrial
from fairseat.simulation.rounds import Outcome, attendance, play

logger = logging.getLogger(__name__)

PLOT_FORMATS = (".png", ".pdf", ".svg")
# Past these many wishes, and these many candidates, the solvers take minutes.
ILP_LIMIT = 300_000
BEST_LIMIT = 5_000_000
# The fills are tried on up to this many rounds, as long as they add up to this many candidates.
FILL_ROUNDS = 10
FILL_CANDIDATES = 2_000_000
# Threads pay once rounds are spent in compiled code. Each needs a ledger's worth of memory.
THREADED_WISHES = 50_000
MOST_THREADS = 4
LONG_WAIT = 200_000_000  # wishes x rounds


def run(arguments: Namespace) -> None:
    plot = arguments.plot
    if plot and plot.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"{plot}: a plot must end in {', '.join(PLOT_FORMATS)}")
    inputs = [arguments.scores, arguments.capacities]
    with (
        OutputFile(plot, inputs) if plot else nullcontext() as file,
        logging_redirect_tqdm([logging.getLogger("fairseat")]),
    ):
        scores, capacities = read_inputs(arguments)
        wishes = Wishes(*scores.top(arguments.top_n), capacities, scores.users.text.__getitem__)
        threaded = wishes.worth.size > THREADED_WISHES  # This also refuses unusable scores.
        runs = _runs(wishes, arguments.rounds, arguments.seed)
        rounds = _simulate(runs, arguments.rounds, threaded)
        with _doing("solving for the fair bound"):
            bound = enclose_bound(wishes)
        print_bytes(describe_strategies(rounds, bound).encode())
        with _doing("filling the lists"):
            fills = _try_fills(scores, wishes, arguments.rounds, arguments.seed)
        print_bytes(describe_fills(fills).encode())
        if file:
            provide_caches()
            from fairseat.plots.comparison import render_comparison  # Seaborn is slow to import.

            whole = rounds[rounds["strategy"].isin(strategies.REGISTER)]
            file.write(render_comparison(whole, bound.high, plot.suffix.lower()[1:]))


def _runs(wishes: Wishes, rounds: int, seed: int) -> dict[str, Iterable[Outcome]]:
    """The rounds behind each row of the table, by its name. None is played until it is read."""
    names = list(strategies.REGISTER)
    if wishes.services.size > ILP_LIMIT:
        logger.warning(
            "Past %s wishes the ILP is left out; greedy has its quality.", f"{ILP_LIMIT:,}"
        )
        names.remove("ilp")
    if wishes.services.size * rounds > LONG_WAIT:
        logger.info("%d rounds of this size take minutes. Fewer --rounds are quicker.", rounds)
    users = len(wishes.services)
    everyone = list(attendance(users, 1, rounds, seed))
    whole = {name: play(wishes, name, everyone, seed) for name in names}
    return whole | {
        way: play_arrivals(
            zip(repeat(wishes), arrive(everyone, users, "habitual", seed)), way, seed
        )
        for way in (FIRST_COME, SERVE)
    }


def _simulate(runs: dict[str, Iterable[Outcome]], rounds: int, threaded: bool) -> pd.DataFrame:
    stopped, counting = threading.Event(), threading.Lock()

    def follow(name: str) -> list[tuple]:
        rows = []
        for number, outcome in enumerate(runs[name], 1):
            if stopped.is_set():
                break
            rows.append((name, number, outcome.quality, outcome.fairness_variance))
            with counting:
                progress.set_description(name, refresh=False)
                progress.update()
        return rows

    threads = min(os.cpu_count() or 1, MOST_THREADS) if threaded else 1
    with (
        tqdm(total=len(runs) * rounds, unit="round", leave=False, mininterval=0.5) as progress,
        ThreadPoolExecutor(threads) as pool,
    ):
        try:
            # The last strategies are the slowest, so with threads they start first.
            started = {
                name: pool.submit(follow, name) for name in (reversed(runs) if threaded else runs)
            }
            rows = [row for name in runs for row in started[name].result()]
        finally:
            stopped.set()  # Or Ctrl-C would wait for all rounds.
    return pd.DataFrame(rows, columns=["strategy", "round", "quality", "fairness_variance"])


def _try_fills(scores: Scores, wishes: Wishes, rounds: int, seed: int) -> pd.DataFrame:
    """A row for each round and fill."""
    candidates, fills = len(scores.values), list(FILLS)
    if candidates > BEST_LIMIT:
        logger.warning("Past %s scores the fill best is left out.", f"{BEST_LIMIT:,}")
        fills.remove("best")
    ranked = Ranked(scores.starts[:-1], scores.starts[1:], scores.candidates, scores.values)
    trials = [FillTrial(ranked, wishes.capacities, fill) for fill in fills]
    rounds = min(rounds, FILL_ROUNDS, max(FILL_CANDIDATES // candidates, 1))
    present = attendance(len(wishes.services), 1, rounds, seed)
    outcomes = play(wishes, DEFAULT_STRATEGY, present, seed)
    return pd.DataFrame([trial.measure(outcome) for outcome in outcomes for trial in trials])


def _doing(what: str) -> tqdm:
    return tqdm(bar_format=what, leave=False)
