"""The same round in plain Python: with `heapq`, and as the paper prints it."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from statistics import fmean

import numpy as np

from benchmarks.measure import header, row, timed
from benchmarks.problems import DEMANDS, make_problem
from benchmarks.rounds import rounds_of
from fairseat import Problem

ROUNDS = 10
STEPS_TIMED = 1500
GRID = 2**32  # as in the kernel, so that ties fall alike


class PlainFast:
    """F-FAST for fixed users, with its counts and metrics."""

    def __init__(self, problem: Problem) -> None:
        self.lists, self.capacities = problem.services.tolist(), problem.capacities.tolist()
        self.worth = [
            [score / scores[0] / math.log2(slot + 2) for slot, score in enumerate(scores)]
            for scores in problem.scores.tolist()
        ]
        demand = Counter(service for wishes in self.lists for service in wishes)
        self.rates = {j: min(1, self.capacities[j] / count) for j, count in demand.items()}
        self.seats = [[0] * len(wishes) for wishes in self.lists]
        self.fairness = [0.0] * len(self.lists)
        self.rounds = 0

    def heap_round(self) -> tuple[list[tuple[int, int]], float, float]:
        left, granted = self.capacities.copy(), []
        heap = [(round(value * GRID), user, value, 0) for user, value in enumerate(self.fairness)]
        heapq.heapify(heap)
        while heap:
            _, user, value, first = heapq.heappop(heap)
            for slot, service in enumerate(self.lists[user][first:], first):
                if left[service]:
                    left[service] -= 1
                    granted.append((user, slot))
                    value += 1 / ((self.rounds + 1) * self.rates[service])
                    heapq.heappush(heap, (round(value * GRID), user, value, slot + 1))
                    break
        self.rounds += 1
        for user, slot in granted:
            self.seats[user][slot] += 1
        self.fairness = [
            sum(a / self.rates[j] / self.rounds - 1 for a, j in zip(seats, wishes, strict=True))
            for seats, wishes in zip(self.seats, self.lists, strict=True)
        ]
        mean = fmean(self.fairness)
        variance = fmean((value - mean) ** 2 for value in self.fairness)
        return granted, sum(self.worth[user][slot] for user, slot in granted), variance

    def printed_steps(self) -> Iterator[tuple[int, int]]:
        """Algorithm 1's seats, with all users sorted before each step. Records nothing."""
        left, values = self.capacities.copy(), self.fairness.copy()
        keys = [round(value * GRID) for value in values]
        waiting = dict.fromkeys(range(len(values)), 0)
        while waiting:
            user = sorted(waiting, key=keys.__getitem__)[0]
            for slot in range(waiting[user], len(self.lists[user])):
                service = self.lists[user][slot]
                if left[service]:
                    left[service] -= 1
                    values[user] += 1 / ((self.rounds + 1) * self.rates[service])
                    keys[user], waiting[user] = round(values[user] * GRID), slot + 1
                    yield user, slot
                    break
            else:
                del waiting[user]


def run() -> None:
    header("demand", "ours, ms", "heapq, ms", "ratio", "Algorithm 1, s (extrapolated)", "ratio")
    for demand in DEMANDS:
        problem = make_problem(1, demand)
        list(rounds_of(problem, "f-fast", 2))  # loads the kernels
        plain, outcomes = PlainFast(problem), rounds_of(problem, "f-fast", ROUNDS + 1)
        ours = [timed(next, outcomes) for _ in range(ROUNDS + 1)]
        theirs = [timed(plain.heap_round) for _ in range(ROUNDS + 1)]
        for (_, outcome), (_, (granted, quality, variance)) in zip(ours, theirs, strict=True):
            assert sorted(granted) == list(map(tuple, np.argwhere(outcome.granted).tolist()))
            assert np.allclose([quality, variance], [outcome.quality, outcome.fairness_variance])
        fast, heap = (fmean(seconds for seconds, _ in runs[1:]) for runs in (ours, theirs))

        seconds, seats = timed(list, islice(plain.printed_steps(), STEPS_TIMED))
        whole = plain.heap_round()[0]
        assert seats == whole[:STEPS_TIMED]
        # One step for each seat, which is fewer than the users x N of the printed loop.
        printed = seconds / STEPS_TIMED * len(whole)
        row(
            demand,
            *(f"{1000 * fast:.1f}", f"{1000 * heap:.0f}", f"{heap / fast:.0f}"),
            *(f"{printed:.0f}", f"{printed / fast:,.0f}"),
        )
