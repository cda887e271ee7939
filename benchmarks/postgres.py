"""The ledger on PostgreSQL: requests side by side, against bare commits."""

import multiprocessing
import time
from collections.abc import Callable
from itertools import count, product

import numpy as np
import psycopg

from benchmarks.measure import header, row, wait_for_other_threads
from benchmarks.problems import PAPER_USERS, as_tables, make_problem
from fairseat import Recommender
from tests.support.postgres import Server

CLIENTS, CANDIDATES = 8, 20
TURNS, TURN_SECONDS = 4, 1.5
USERS = 100_000
DELAYS = (0, 1)  # in ms. The second stands in for a disk that is slower to sync.
BARE_COMMIT = "INSERT INTO bare VALUES (%s)", (bytes(300),)


def tables(users: int, demand: str) -> tuple:
    if demand != "the same few":
        return as_tables(make_problem(users / PAPER_USERS, demand, CANDIDATES))
    # The popular services never fill up, so nearly every request changes the same rows.
    scores, capacities = as_tables(make_problem(users / PAPER_USERS, "skewed", CANDIDATES))
    return scores, capacities.assign(capacity=users)


def side_by_side(server: Server, demand: str, strategy: str) -> list[str]:
    """All clients serve, and then all make bare commits, in turns."""
    recommender = Recommender(*tables(USERS, demand), strategy, ledger=server.new_ledger())
    recommender.recommend()
    recommender.prepare()
    processes = multiprocessing.get_context("fork")
    together, results = processes.Barrier(CLIENTS), processes.Queue()

    def calls_in_a_turn(work: Callable[[], object]) -> int:
        together.wait()
        end = time.perf_counter() + TURN_SECONDS
        return next(done for done in count(1) if work() is None or time.perf_counter() > end)

    def client(number: int) -> None:
        users = (f"user-{at}" for at in range(number, USERS, CLIENTS))
        with psycopg.connect(server.url(), autocommit=True) as bare:
            works = [
                lambda: recommender.serve(next(users), round_id="one"),
                lambda: bare.execute(*BARE_COMMIT),
            ]
            works[0]()
            wait_for_other_threads()
            results.put(np.sum([list(map(calls_in_a_turn, works)) for _ in range(TURNS)], axis=0))

    clients = [processes.Process(target=client, args=(at,)) for at in range(CLIENTS)]
    for process in clients:
        process.start()
    served, bare = sum(results.get() for _ in clients) / (TURNS * TURN_SECONDS)
    for process in clients:
        process.join()
    return [demand, f"`{strategy}`", f"{served:,.0f}", f"{bare:,.0f}", f"{served / bare:.2f}"]


def run() -> None:
    with Server() as server:
        server.execute("CREATE TABLE bare (data bytea)")
        header("added to a sync", "demand", "strategy", "requests a second", "commits", "ratio")
        for delay in DELAYS:
            for setting in ("commit_siblings = 0", f"commit_delay = {1000 * delay}"):
                server.execute(f"ALTER DATABASE postgres SET {setting}")
            for demand, strategy in product(("skewed", "the same few"), ("d-fast", "even")):
                row(f"{delay} ms", *side_by_side(server, demand, strategy))
