"""Generated problems of any size, for benchmarks."""

import numpy as np
import pandas as pd

from fairseat import Problem
from fairseat.core.problem import Ranked

PAPER_USERS, PAPER_SERVICES = 11_252, 3_774
DEMANDS = ("skewed", "mild")


def distinct_draws(weights: np.ndarray, rows: int, columns: int, seed: int) -> np.ndarray:
    """Indices drawn by weight, with none twice in a row."""
    rng = np.random.default_rng(seed)
    edges = np.cumsum(weights / weights.sum())[:-1]
    drawn = np.empty((rows, columns), np.int32)
    for column in range(columns):
        todo = np.arange(rows)
        while len(todo):
            drawn[todo, column] = np.searchsorted(edges, rng.random(len(todo)))
            todo = todo[(drawn[todo, :column] == drawn[todo, column, None]).any(axis=1)]
    return drawn


def make_problem(scale: float, demand: str, candidates: int = 5) -> Problem:
    """The paper's Phoenix times `scale`.

    Skewed: Zipf's law, with capacities of 50 to 100. Mild: all services equally liked, with
    capacities of 8 to 16 for about 15 wishes each, so that most seats are contested.
    """
    users, services = round(PAPER_USERS * scale), round(PAPER_SERVICES * scale)
    rng = np.random.default_rng(0)
    if demand == "skewed":
        weights = rng.permutation(np.arange(1.0, services + 1) ** -1.2)
        capacities = rng.integers(50, 100, services, endpoint=True)
    else:
        weights = np.ones(services)
        capacities = rng.integers(8, 16, services, endpoint=True)
    scores = -np.sort(-rng.uniform(3.5, 5, (users, candidates)), axis=1)
    return Problem(distinct_draws(weights, users, candidates, seed=1), scores, capacities)


def as_ranked(problem: Problem) -> Ranked:
    users, candidates = problem.services.shape
    starts = np.arange(users) * candidates
    return Ranked(starts, starts + candidates, problem.services.ravel(), problem.scores.ravel())


def as_tables(problem: Problem) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Scores and capacities, with text ids."""
    users, candidates = problem.services.shape
    services = pd.Index([f"service-{at}" for at in range(len(problem.capacities))])
    scores = {
        "user": pd.Index([f"user-{at}" for at in range(users)]).repeat(candidates),
        "service": services[problem.services.ravel()],
        "score": problem.scores.ravel(),
    }
    return pd.DataFrame(scores), pd.DataFrame({"service": services, "capacity": problem.capacities})
