"""`fairseat recommend` from Parquet, ledger included, at a tenth of a million users and at all."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import header, row, run_python
from benchmarks.problems import PAPER_USERS, make_problem

CANDIDATES = 20
CALLS = 3


def write_inputs(folder: Path, users: int) -> None:
    problem = make_problem(users / PAPER_USERS, "skewed", CANDIDATES)
    services = pd.Index([f"service-{at}" for at in range(len(problem.capacities))])
    names = pd.Index([f"user-{at}" for at in range(users)])
    shuffled = np.random.default_rng(0).permutation(problem.scores.size)
    scores = {
        "user": names[shuffled // CANDIDATES],
        "service": services[problem.services.ravel()[shuffled]],
        "score": problem.scores.ravel()[shuffled],
    }
    pd.DataFrame(scores).to_parquet(folder / "scores.parquet")
    capacities = {"service": services, "capacity": problem.capacities}
    pd.DataFrame(capacities).to_parquet(folder / "capacities.parquet")


def run() -> None:
    header("users", "strategy", "each call, s", "peak, GB", "ledger after each, MB")
    for users in (1000, 100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_inputs(folder, users)
            for strategy in ("d-fast", "fast-plus"):
                ledger = folder / f"{strategy}.ledger"
                command = [
                    *("-m", "fairseat", "recommend", folder / "scores.parquet", "--ledger", ledger),
                    *("--capacities", folder / "capacities.parquet", "--strategy", strategy),
                    *("--output", folder / "lists.csv"),
                ]
                calls = [(*run_python(*command), ledger.stat().st_size) for _ in range(CALLS)]
                seconds, memory, sizes = zip(*calls, strict=True)
                row(
                    f"{users:,}",
                    strategy,
                    ", ".join(f"{value:.1f}" for value in seconds),
                    f"{max(memory):.2f}",
                    ", ".join(f"{size / 1e6:.1f}" for size in sizes),
                )
