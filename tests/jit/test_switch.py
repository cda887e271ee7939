"""The switch from plain to compiled kernels, in a new process and with the real allowance."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice

import numpy as np
import pandas as pd
import pytest

from fairseat import Recommender

USERS, SERVICES = 300, 12
PLAIN_AT_LEAST, PLAIN_AT_MOST = 10, 5000  # calls


def new_site():
    scores = np.random.default_rng(0).random((USERS, SERVICES)) * np.arange(1, SERVICES + 1)
    rows = [(f"u{user}", f"s{j}", score) for (user, j), score in np.ndenumerate(scores)]
    capacities = {f"s{j}": 80 for j in range(SERVICES)}
    return Recommender(
        pd.DataFrame(rows, columns=["user", "service", "score"]), capacities, top_n=3
    )


def visitors(day):
    return [f"u{user}" for user in np.random.default_rng(day).permutation(USERS)[:250]]


def whole_rounds(site):
    for day in count():
        yield site.recommend(visitors(day)).to_dict("list")


def requests(site):
    for day in count():
        for user in visitors(day):
            yield site.serve(user, round_id=str(day))


def use_across_the_switch(calls):
    """Makes calls until one loads Numba, and then as many again."""
    site, answers = new_site(), []
    series = calls(site)
    while "numba" not in sys.modules and len(answers) < PLAIN_AT_MOST:
        answers.append(next(series))
    before = len(answers)
    return before, [*answers, *islice(series, before)], site.fairness()


@pytest.mark.parametrize("calls", [whole_rounds, requests])
def test_small_calls_start_without_numba_and_cross_over_with_the_same_results(calls):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as new_process:
        before, answers, fairness = new_process.submit(use_across_the_switch, calls).result()
    assert PLAIN_AT_LEAST < before < PLAIN_AT_MOST
    always_compiled = new_site()
    assert answers == list(islice(calls(always_compiled), len(answers)))
    assert fairness.equals(always_compiled.fairness())
