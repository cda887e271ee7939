"""`fill="best"` beside `safe`, on one round's seats, with 50 candidates for each user."""

import resource
from collections.abc import Callable
from typing import TypeVar
from unittest import mock

import numpy as np

from benchmarks.measure import header, row
from benchmarks.problems import PAPER_USERS, as_ranked, distinct_draws, make_problem
from fairseat import Problem
from fairseat.core.problem import wishes_of
from fairseat.filling import flows
from fairseat.filling.lists import fill_lists
from fairseat.simulation.rounds import attendance, play

T = TypeVar("T")

CANDIDATES = 50
SIZES = (PAPER_USERS, 100_000)
CASES = ("skewed", "mild", "mild, a seat for each place", "skewed, whole stars", "shared tastes")


def processor_time(work: Callable[..., T], *arguments: object) -> tuple[float, T]:
    """Of this process, and of the children that it waited for."""

    def used() -> float:
        both = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
        return sum(sum(resource.getrusage(who)[:2]) for who in both)

    start = used()
    result = work(*arguments)
    return used() - start, result


def shared_tastes(users: int) -> Problem:
    """Scores as an SVD predicts them from few ratings: mostly the service's bias and the user's."""
    rng = np.random.default_rng(0)
    bias = rng.normal(size=users // 12)
    services = distinct_draws(np.exp(bias), users, CANDIDATES, seed=1)
    scores = bias[services] + rng.normal(0, 0.1, services.shape) + rng.normal(0, 0.3, (users, 1))
    order = np.argsort(-scores, axis=1)
    ranked = (np.take_along_axis(table, order, axis=1) for table in (services, scores))
    return Problem(*ranked, rng.integers(50, 100, len(bias), endpoint=True))


def make_case(users: int, case: str) -> Problem:
    if case == "shared tastes":
        return shared_tastes(users)
    problem = make_problem(users / PAPER_USERS, case.split(",")[0], CANDIDATES)
    scores, capacities = problem.scores, problem.capacities
    if case.endswith("each place"):  # The last free seats are then the hardest to reach.
        capacities = np.full(len(capacities), round(users * problem.top_n / len(capacities)))
    if case.endswith("stars"):  # Nearly every granted place can then be swapped.
        scores = scores.round()
    return Problem(problem.services, scores, capacities)


def measure(users: int, case: str) -> list[str]:
    problem = make_case(users, case)
    (outcome,) = play(wishes_of(problem), "d-fast", attendance(users, 1, 1, 0), 0)
    left_empty = np.random.default_rng(0).integers(0, 30, users)  # as after some weeks
    arguments = as_ranked(problem), outcome.granted, problem.capacities, outcome.fairness
    cells = []
    for fill in ("safe", "best"):
        seconds, places = processor_time(fill_lists, *arguments, fill, left_empty)
        cells += [f"{seconds:.2f}", f"{np.count_nonzero(places < 0):,}"]
    with mock.patch.object(flows, "LARGE", np.inf):
        plain_seconds, plain = processor_time(fill_lists, *arguments, "best", left_empty)
    scores = problem.scores.ravel()
    totals = [(len(one[one >= 0]), scores[one[one >= 0]].sum()) for one in (places, plain)]
    np.testing.assert_allclose(*totals, rtol=1e-12)
    return [*cells, f"{seconds / plain_seconds:.2f}"]


def run() -> None:
    with mock.patch.object(flows, "LARGE", 1):
        measure(PAPER_USERS, "mild")  # loads the kernels
    header(
        *("users", "demand", "safe, s", "places left empty", "best, s", "places left empty"),
        "over best without a head start",
    )
    for users in SIZES:
        for case in CASES:
            row(f"{users:,}", case, *measure(users, case))
