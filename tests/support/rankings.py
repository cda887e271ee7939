"""Seeded random candidates, as the arrays that the core works on."""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.paper.datasets.signups import make_signups
from tests.support.cases import frame

LARGEST = np.finfo(float).max
SCORES = {
    "distinct": np.linspace(1, 5, 1000),
    "stars": [1, 2, 3, 4, 5],
    "all tied": [7],
    "all zero": [0],
    "negative": [-3, -2.5, -1],
    "mixed signs": [-2, -1, 0, 1, 2],
    "huge": [-LARGEST, -1e308, 1e308, LARGEST],
    "tiny": [0, 5e-324, 1e-323, 3e-320],
    "far apart": [-1e300, -1e-300, 2e-300, 1, 1e300],
}


def random_ranked(rng, users, services, scores):
    """Low services are liked most, and some users have none. Unused entries lie between users."""
    listed, values, starts, stops = [], [], [], []
    for user in range(users):
        count = rng.integers(user == 0, services + 1)
        starts.append(len(listed) + 1)
        listed += [0, *np.argsort(rng.random(services) * np.arange(1, services + 1))[:count]]
        values += [99, *sorted(rng.choice(scores, count), reverse=True)]
        stops.append(len(listed))
    return Ranked(*map(np.array, (starts, stops)), np.int32(listed), np.float64(values))


def own_scores(ranked):
    """For each user, a mapping from service to score."""
    return [
        dict(zip(*(column[start:stop].tolist() for column in ranked[2:]), strict=True))
        for start, stop in zip(ranked.starts, ranked.stops, strict=True)
    ]


def own_lists(ranked, places):
    return [ranked.services[row[row >= 0]].tolist() for row in places]


def sign_ups(seed):
    ranked, capacities = make_signups(seed)
    users = np.repeat(np.arange(len(ranked.starts)), ranked.stops - ranked.starts)
    scores = frame(*zip(users, ranked.services, ranked.scores, strict=True))
    return scores, dict(enumerate(capacities))
