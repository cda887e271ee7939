"""`fairseat compare`: what each strategy and fill would give on the user's own scores."""

import logging
import os
import threading
from argparse import Namespace
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import repeat

import pandas as pd
from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from fairseat import strategies
from fairseat.bound.exact import enclose_bound
from fairseat.cli.caches import provide_caches
from fairseat.cli.compare_tables import describe_fills, describe_strategies, describe_without
from fairseat.cli.inputs import read_inputs
from fairseat.cli.output import OutputFile, print_bytes
from fairseat.core.problem import Ranked, Wishes
from fairseat.core.received import Received
from fairseat.defaults import DEFAULT_FILL, DEFAULT_STRATEGY, FILLS
from fairseat.errors import InputError
from fairseat.simulation.arrivals import FIRST_COME, SERVE, arrive, play_arrivals
from fairseat.simulation.fills import FillTrial
from fairseat.simulation.lists import paper_measures, play_lists, summary
from fairseat.simulation.rounds import attendance, play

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
MEASURES = ["quality", "fairness_variance", "satisfaction", "worst_tenth", "without"]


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
        ranked = Ranked(scores.starts[:-1], scores.starts[1:], scores.candidates, scores.values)
        runs, received = _runs(ranked, wishes, arguments.rounds, arguments.seed)
        rounds = _simulate(runs, arguments.rounds, threaded)
        with _doing("solving for the fair bound"):
            bound = enclose_bound(wishes)
        without = describe_without(received, wishes.name_user)
        print_bytes((describe_strategies(rounds, bound) + without).encode())
        with _doing("filling the lists"):
            fills = _try_fills(ranked, wishes, arguments.rounds, arguments.seed)
        print_bytes(describe_fills(fills).encode())
        if file:
            provide_caches()
            from fairseat.plots.comparison import render_comparison  # Seaborn is slow to import.

            whole = rounds[rounds["strategy"].isin(strategies.NAMES)]
            file.write(render_comparison(whole, bound.high, plot.suffix.lower()[1:]))


def _runs(
    ranked: Ranked, wishes: Wishes, rounds: int, seed: int
) -> tuple[dict[str, Iterable[tuple]], dict[str, Received]]:
    """Each row's `MEASURES` by round, and what users have received. Reading a round plays it."""
    names = list(strategies.NAMES)
    if wishes.services.size > ILP_LIMIT:
        logger.warning(
            "Past %s wishes the ILP is left out; greedy has its quality.", f"{ILP_LIMIT:,}"
        )
        names.remove("ilp")
    if wishes.services.size * rounds > LONG_WAIT:
        logger.info("%d rounds of this size take minutes. Fewer --rounds are quicker.", rounds)
    users = len(wishes.services)
    everyone = list(attendance(users, 1, rounds, seed))
    received: dict[str, Received] = {}

    def measure(name: str) -> Iterator[tuple]:
        for played in play_lists(ranked, wishes, name, DEFAULT_FILL, everyone, seed):
            received[name] = played.accounts.received
            yield *paper_measures(wishes, played), *summary(received[name])

    runs: dict[str, Iterable[tuple]] = {name: measure(name) for name in names}
    for way in (FIRST_COME, SERVE):
        days = zip(repeat(wishes), arrive(everyone, users, "habitual", seed))
        runs[way] = ((one.quality, one.fairness_variance) for one in play_arrivals(days, way, seed))
    return runs, received


def _simulate(runs: dict[str, Iterable[tuple]], rounds: int, threaded: bool) -> pd.DataFrame:
    stopped, counting = threading.Event(), threading.Lock()

    def follow(name: str) -> list[dict]:
        rows = []
        for number, measures in enumerate(runs[name], 1):
            if stopped.is_set():
                break
            own = dict(zip(MEASURES, measures, strict=False))  # Some runs fill no lists.
            rows.append({"strategy": name, "round": number} | own)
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
    return pd.DataFrame(rows)


def _try_fills(ranked: Ranked, wishes: Wishes, rounds: int, seed: int) -> pd.DataFrame:
    """A row for each round and fill."""
    candidates, fills = len(ranked.scores), list(FILLS)
    if candidates > BEST_LIMIT:
        logger.warning("Past %s scores the fill best is left out.", f"{BEST_LIMIT:,}")
        fills.remove("best")
    trials = [FillTrial(ranked, wishes.capacities, fill) for fill in fills]
    rounds = min(rounds, FILL_ROUNDS, max(FILL_CANDIDATES // candidates, 1))
    present = attendance(len(wishes.services), 1, rounds, seed)
    outcomes = play(wishes, DEFAULT_STRATEGY, present, seed)
    return pd.DataFrame([trial.measure(outcome) for outcome in outcomes for trial in trials])


def _doing(what: str) -> tqdm:
    return tqdm(bar_format=what, leave=False)
