"""Seeded random problems, and days at a site where everything changes."""

import numpy as np
import pandas as pd

from fairseat import Problem
from fairseat.core.problem import wishes_of
from fairseat.simulation.lists import play_lists, summary
from fairseat.simulation.rounds import attendance
from fairseat.simulation.rows import ranked_of


def random_problem(seed, users=30, services=8, top_n=3, most_seats=14):
    rng = np.random.default_rng(seed)
    ranking = np.argsort(rng.random((users, services)) * np.arange(1, services + 1), axis=1)
    scores = -np.sort(-rng.uniform(1, 5, (users, services)), axis=1)
    return Problem(ranking, scores, rng.integers(0, most_seats + 1, services), top_n)


def changing_days(seed, days, users=14, services=7):
    """Yields scores, capacities and the users present."""
    rng = np.random.default_rng(seed)
    for day in range(days):
        if day % 3 == 0:
            rows = [
                (f"u{user}", f"s{service}", round(rng.uniform(1, 5), 1))
                for user in rng.permutation(users)[: rng.integers(users // 2, users + 1)]
                for service in rng.permutation(services)[: rng.integers(1, services + 1)]
            ]
            scores = pd.DataFrame(rows, columns=["user", "service", "score"])
        capacities = {f"s{j}": rng.choice([0, 1, 2, 3, 5, np.inf]) for j in range(services)}
        share = rng.choice([0, 0.5, 1, 1], p=[0.1, 0.4, 0.25, 0.25])
        yield scores, capacities, [u for u in scores["user"].unique() if rng.random() < share]


def frame(*rows):
    return pd.DataFrame(rows, columns=["user", "service", "score"])


def alike(users, services):
    """Everyone ranks these services in this order."""
    return frame(*[(u, s, 9 - at) for u in users for at, s in enumerate(services)])


def top_lists(scores, users, top_n):
    ranked = scores.sort_values("score", ascending=False, kind="stable")
    return {user: list(ranked["service"][ranked["user"] == user][:top_n]) for user in users}


def as_lists(table, users):
    return {user: list(table["service"][table["user"] == user]) for user in users}


def simulated_satisfaction(problem, strategy, rounds, fill="safe", share=1, seed=0):
    """The mean and the worst-off tenth's, when whole lists are simulated."""
    ranked = ranked_of(problem.services, problem.scores)
    present = attendance(len(problem.services), share, rounds, seed)
    *_, last = play_lists(ranked, wishes_of(problem), strategy, fill, present, seed)
    return summary(last.accounts.received)[:2]
