"""What one request to `serve` costs."""

import sqlite3
import tempfile
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import header, row, timed, wait_for_other_threads
from benchmarks.problems import PAPER_USERS, as_tables, make_problem
from fairseat import Recommender

CANDIDATES = 20
SIZES = (10_000, 1_000_000)
MOST_REQUESTS, COMMITS = 100_000, 1000
# Both survive a power cut. The first is how a ledger is kept.
JOURNALS = {"DELETE": "EXTRA", "WAL": "FULL"}


def spread(seconds: list[float]) -> list[str]:
    return [f"{value * 1e6:,.0f}" for value in np.percentile(seconds, [50, 99])]


def each_timed(work: Callable[[str], object], users: Iterable[str]) -> list[float]:
    return [timed(work, user)[0] for user in users]


def site(users: int, strategy: str, ledger: Path | None = None) -> tuple[Recommender, list[str]]:
    """A recommender that has one round behind it, and its users in an order of arrival."""
    tables = as_tables(make_problem(users / PAPER_USERS, "skewed", CANDIDATES))
    recommender = Recommender(*tables, strategy, ledger=ledger)
    recommender.recommend()
    recommender.prepare()
    return recommender, [f"user-{at}" for at in np.random.default_rng(0).permutation(users)]


def in_memory(users: int, strategy: str) -> list[str]:
    recommender, order = site(users, strategy)
    return spread(
        each_timed(partial(recommender.serve, round_id="one"), settled(recommender, order))
    )


def settled(recommender: Recommender, order: list[str]) -> list[str]:
    """Opens the round, and returns the users who are still to come."""
    recommender.serve(order[0], round_id="one")
    wait_for_other_threads()
    return order[1 : MOST_REQUESTS + 1]


def with_a_file(users: int, folder: Path) -> list[str]:
    """Requests and bare commits take turns, so that both meet the same disk."""
    recommender, order = site(users, "d-fast", folder / "site.ledger")
    seconds: dict[str, list[float]] = {name: [] for name in ("serve", *JOURNALS)}
    with closing(_bare(folder, "DELETE")) as journal, closing(_bare(folder, "WAL")) as wal:
        for user in settled(recommender, order)[:COMMITS]:
            seconds["serve"].append(timed(partial(recommender.serve, round_id="one"), user)[0])
            for name, database in zip(JOURNALS, (journal, wal), strict=True):
                insert = "INSERT INTO rows VALUES (?)", (bytes(300),)
                seconds[name].append(timed(database.execute, *insert)[0])
    ratios = (np.median(seconds["serve"]) / np.median(seconds[name]) for name in JOURNALS)
    return [f"{users:,}", *spread(seconds["serve"]), *(f"{ratio:.2f}" for ratio in ratios)]


def _bare(folder: Path, journal: str) -> sqlite3.Connection:
    database = sqlite3.connect(folder / f"{journal}.db", isolation_level=None)
    database.executescript(
        f"PRAGMA journal_mode = {journal}; PRAGMA synchronous = {JOURNALS[journal]};"
        "PRAGMA fullfsync = ON; CREATE TABLE rows (data)"
    )
    return database


def run() -> None:
    header("users, in memory", "d-fast: median, µs", "99%", "even: median, µs", "99%")
    for users in SIZES:
        row(f"{users:,}", *in_memory(users, "d-fast"), *in_memory(users, "even"))
    print()
    header(
        "users, in a file", "median, µs", "99th percentile", "over a commit", "over one with WAL"
    )
    for users in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            row(*with_a_file(users, Path(folder)))
