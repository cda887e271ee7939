"""`fairseat recommend` on an existing ledger, beside Polars keeping each user's top five."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import header, row, run_python, timed
from benchmarks.problems import PAPER_USERS, as_tables, make_problem
from fairseat.cli import main

CANDIDATES = 20
CALLS = 5
SIZES = (100_000, 1_000_000)
# Ways to say it in Polars. The quickest is the baseline; it leaves the rows in the file's order.
QUERIES = {
    "rank": 'filter(pl.col("score").rank("ordinal", descending=True).over("user") <= 5)',
    "top_k_by": 'group_by("user").agg(pl.all().top_k_by("score", 5)).explode("service", "score")',
    "sort": 'sort("score", descending=True).group_by("user").head(5)',
}
POLARS = "import sys, polars as pl; pl.read_parquet(sys.argv[1]).{}.write_csv(sys.argv[2])"


def write_inputs(folder: Path, users: int) -> None:
    scores, capacities = as_tables(make_problem(users / PAPER_USERS, "skewed", CANDIDATES))
    shuffled = np.random.default_rng(0).permutation(len(scores))
    scores.take(shuffled).to_parquet(folder / "scores.parquet", index=False)
    capacities.to_parquet(folder / "capacities.parquet")


def arguments(folder: Path, strategy: str) -> list[str]:
    words = [
        *("recommend", folder / "scores.parquet", "--capacities", folder / "capacities.parquet"),
        *("--ledger", folder / f"{strategy}.ledger", "--strategy", strategy),
        *("--output", folder / "lists.csv"),
    ]
    return list(map(str, words))


def whole_commands(folder: Path, users: int) -> None:
    """The commands take turns, so that all meet the same machine."""
    files = folder / "scores.parquet", folder / "top.csv"
    commands = {
        f"Polars, {way}": ["-c", POLARS.format(query), *files] for way, query in QUERIES.items()
    }
    for strategy in ("d-fast", "fast-plus"):
        commands[strategy] = ["-m", "fairseat", *arguments(folder, strategy)]
        run_python(*commands[strategy])  # starts the ledger
    calls = [[run_python(*one) for one in commands.values()] for _ in range(CALLS)]
    seconds, memory = np.median(calls, axis=0)[:, 0], np.max(calls, axis=0)[:, 1]
    for work, own, peak in zip(commands, seconds, memory, strict=True):
        ledger = folder / f"{work}.ledger"
        size = f"{ledger.stat().st_size / 1e6:.0f}" if ledger.exists() else ""
        ratio = own / seconds[: len(QUERIES)].min()
        row(f"{users:,}", work, f"{own:.1f}", f"{ratio:.2f}", f"{peak:.2f}", size)


def without_start_up(folders: list[Path], strategy: str) -> np.ndarray:
    """In this process, whose first calls load the libraries and kernels."""
    with contextlib.redirect_stderr(io.StringIO()):
        calls = np.array(
            [[timed(main, arguments(one, strategy)) for one in folders] for _ in range(1 + CALLS)]
        )
    assert not calls[:, :, 1].any()
    return np.median(calls[1:, :, 0], axis=0)


def run() -> None:
    header("users", "work", "s", "over the quickest Polars", "peak, GB", "ledger, MB")
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name, str(users)) for users in SIZES]
        for folder, users in zip(folders, SIZES, strict=True):
            folder.mkdir()
            write_inputs(folder, users)
            whole_commands(folder, users)
        small, large = without_start_up(folders, "d-fast")
    print(f"\nWithout start-up: {small:.2f} s and {large:.2f} s, {large / small:.1f} times.")
