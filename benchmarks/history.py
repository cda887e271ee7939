"""A round on a ledger with 150 million former pairs, beside the same round on one with none."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import header, row, run_python
from benchmarks.problems import PAPER_USERS, as_tables, make_problem
from fairseat import Problem
from fairseat.storage.sqlite.store import SqliteStore

USERS, TOP_N, ROUNDS = 1_000_000, 10, 19


def write_day(folder: Path, problem: Problem, day: int) -> None:
    """The services trade places each day, so that every list is new."""
    places = np.random.default_rng(day).permutation(len(problem.capacities))
    moved = Problem(places[problem.services], problem.scores, problem.capacities, TOP_N)
    for name, table in zip(("scores", "capacities"), as_tables(moved), strict=True):
        table.to_parquet(folder / f"{name}.parquet")


def former_pairs(ledger: Path) -> int:
    store = SqliteStore(ledger)
    blocks = store.load(saved).counts.past.blocks if (saved := store.current()) else ()
    return sum(run.pairs for block in blocks for run in block.runs)


def run() -> None:
    header("round", "former pairs before it", "s", "s with none", "ratio", "peak, GB", "ledger, MB")
    problem = make_problem(USERS / PAPER_USERS, "skewed", TOP_N)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old, young, first = (folder / f"{age}.ledger" for age in ("old", "young", "first"))

        def play(ledger: Path) -> tuple[float, float]:
            return run_python(
                *("-m", "fairseat", "recommend", folder / "scores.parquet", "--top-n", TOP_N),
                *("--capacities", folder / "capacities.parquet", "--ledger", ledger),
                *("--output", folder / "lists.parquet"),
            )

        for number in range(1, ROUNDS + 1):
            write_day(folder, problem, number)
            pairs = former_pairs(old)
            seconds, memory = play(old)
            if number == 1:
                shutil.copyfile(old, first)
            elif number in (4, 8) or number > ROUNDS - 3:
                shutil.copyfile(first, young)
                baseline = play(young)[0]
                times = f"{seconds:.1f}", f"{baseline:.1f}", f"{seconds / baseline:.2f}"
                row(
                    number,
                    f"{pairs:,}",
                    *times,
                    f"{memory:.2f}",
                    f"{old.stat().st_size / 1e6:,.0f}",
                )
