"""The longest wait of a request while a million users' round changes, under `even`."""

import multiprocessing
import tempfile
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import header, row, timed
from benchmarks.problems import PAPER_USERS, as_tables, make_problem
from fairseat import Problem, Recommender
from fairseat.ledger import open_rounds
from fairseat.ledger.policy import Policy
from fairseat.ledger.requests import Request, encode_request
from fairseat.storage.stores import store_at
from tests.support.postgres import Server

USERS, CANDIDATES, TOP_N = 1_000_000, 20, 5
WORKERS, PAUSE = 2, 0.01


def full_day(problem: Problem, recommender: Recommender) -> list[bytes]:
    """Everyone's request, made from a whole round's lists, which is quicker than serving them."""
    lists = recommender.recommend(dry_run=True)
    users = lists["user"].str.removeprefix("user-").astype(int).to_numpy()
    ends = np.searchsorted(users, np.arange(len(problem.services) + 1)).tolist()
    given = [lists[name].tolist() for name in ("service", "score", "original_position")]
    return [
        encode_request(
            Request(
                *(f"user-{user}", False, [f"service-{one}" for one in wishes], []),
                *(column[ends[user] : ends[user + 1]] for column in given),
                satisfaction=(ends[user + 1] - ends[user]) / TOP_N,
            )
        )
        for user, wishes in enumerate(problem.services[:, :TOP_N].tolist())
    ]


def change_of_round(problem: Problem, ledger: str) -> list[str]:
    """Three days are open. The fourth starts, so the first is counted and the fourth planned."""
    recommender = Recommender(*as_tables(problem), "even", ledger=ledger)
    whole = np.median([timed(recommender.recommend)[0] for _ in range(3)])
    store, requests = store_at(ledger), full_day(problem, recommender)
    for day in ("monday", "tuesday", "wednesday"):
        key, _ = open_rounds.open_round(store, day, Policy("even", TOP_N, "safe", 0))
        with store.transaction("write") as inside:
            inside.import_requests(key, requests)
    del requests
    preparing = timed(recommender.prepare)[0]
    processes = multiprocessing.get_context("fork")
    results = processes.Queue()

    def worker(number: int) -> None:
        seconds, start = [], time.perf_counter()
        for user in range(number, USERS, WORKERS):
            request = partial(recommender.serve, f"user-{user}", round_id="thursday")
            # A request that is due while another thread holds the interpreter waits too.
            seconds.append(timed(time.sleep, PAUSE)[0] - PAUSE + timed(request)[0])
            if not any(one.name == "fairseat planner" for one in threading.enumerate()):
                break
        results.put((seconds, time.perf_counter() - start))

    workers = [processes.Process(target=worker, args=(at,)) for at in range(WORKERS)]
    for process in workers:
        process.start()
    by_worker, spans = zip(*(results.get() for _ in workers), strict=True)
    for process in workers:
        process.join()
    if "monday" not in store.current().round_numbers:
        raise RuntimeError("the first day was not counted")
    waits = np.percentile(np.concatenate(by_worker), [50, 99, 100])
    return [f"{value:.3g}" for value in (whole, preparing, max(spans), *waits)]


def run() -> None:
    problem = make_problem(USERS / PAPER_USERS, "skewed", CANDIDATES)
    titles = "a whole round", "prepare", "planning and counting", "median wait", "99%", "longest"
    header("ledger, all in s", *titles)
    with Server() as server:
        row("PostgreSQL", *change_of_round(problem, server.new_ledger()))
    with tempfile.TemporaryDirectory() as folder:
        row("file", *change_of_round(problem, str(Path(folder, "site.ledger"))))
