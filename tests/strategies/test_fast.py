import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from fairseat import Problem, Recommender, simulate
from fairseat.core.problem import wishes_of
from fairseat.simulation.rounds import attendance, play
from fairseat.strategies import turns
from tests.conftest import FIXTURES
from tests.support.cases import as_lists, changing_days, random_problem, top_lists
from tests.support.oracle import Oracle

EXAMPLE = json.loads((FIXTURES / "worked-example.json").read_text())
USERS, SERVICES = list(EXAMPLE["scores"]), list(EXAMPLE["capacities"])
PROBLEM = Problem(
    [list(map(SERVICES.index, own)) for own in EXAMPLE["scores"].values()],
    [list(own.values()) for own in EXAMPLE["scores"].values()],
    list(EXAMPLE["capacities"].values()),
    EXAMPLE["top_n"],
)


def exactly(fraction):
    return pytest.approx(float(Fraction(fraction)), abs=1e-12)


@pytest.mark.parametrize("case", EXAMPLE["cases"], ids=lambda c: f"{c['name']}, {c['strategy']}")
def test_worked_example(case):
    rows = [(u, s, score) for u, own in EXAMPLE["scores"].items() for s, score in own.items()]
    scores = pd.DataFrame(rows, columns=["user", "service", "score"])
    recommender = Recommender(scores, EXAMPLE["capacities"], case["strategy"], 2, fill="none")
    present = [np.array(list(map(USERS.index, round_["users"]))) for round_ in case["rounds"]]
    outcomes = play(wishes_of(PROBLEM), case["strategy"], present, 0)
    for expected, outcome in zip(case["rounds"], outcomes, strict=True):
        lists = recommender.recommend(expected["users"])
        assert as_lists(lists, expected["users"]) == expected["granted"]
        fairness = {user: exactly(value) for user, value in expected["fairness"].items()}
        assert recommender.fairness().to_dict() == fairness
        assert outcome.fairness_variance == exactly(expected["fairness_variance"])
        assert outcome.quality == pytest.approx(expected["quality"], abs=1e-9)


def test_simulate_tabulates_the_worked_example():
    table = simulate(PROBLEM, "f-fast", rounds=4)
    assert list(table.columns) == ["round", "quality", "fairness_variance"]
    assert list(table["round"]) == [1, 2, 3, 4]
    assert list(table["fairness_variance"]) == list(map(exactly, ["2", "2/5", "2/45", "1/10"]))


@pytest.mark.parametrize("strategy", ["f-fast", "d-fast"])
@pytest.mark.parametrize("seed", range(15))
def test_kernel_equals_algorithm_1(strategy, seed):
    users = [6, 25, 90][seed % 3]  # 90 is enough for crowded bands
    problem = random_problem(seed, users, top_n=1 + seed % 4, most_seats=users // 2)
    wishes, oracle = wishes_of(problem), Oracle(strategy == "d-fast")
    present = list(attendance(users, [1, 0.6][seed % 2], 7, seed))
    for here, outcome in zip(present, play(wishes, strategy, present, 0), strict=True):
        lists = {user: wishes.services[user].tolist() for user in here}
        expected = oracle.play(lists, problem.capacities.tolist())
        granted = zip(here, outcome.granted, strict=True)
        assert {user: wishes.services[user][row].tolist() for user, row in granted} == expected


@pytest.mark.parametrize("strategy", ["f-fast", "d-fast"])
@pytest.mark.parametrize("seed", range(6))
def test_changing_lists_follow_the_general_formula(strategy, seed):
    oracle, recommender, seen = Oracle(strategy == "d-fast"), None, {}
    for scores, capacities, users in changing_days(seed, 12):
        recommender = recommender or Recommender(scores, capacities, strategy, 3, fill="none")
        recommender.update(scores, capacities)
        seen |= dict.fromkeys(scores["user"])
        lists = top_lists(scores, [user for user in seen if user in users], 3)
        assert as_lists(recommender.recommend(users), lists) == oracle.play(lists, capacities)
        assert recommender.fairness().to_dict() == {
            user: exactly(value) for user, value in oracle.fairness().items()
        }


@pytest.mark.parametrize("seed", range(5))
def test_bucket_sort_on_clustered_keys(seed):
    rng = np.random.default_rng(seed)
    keys = rng.permutation(np.unique((2 ** rng.uniform(0, 62, 3000)).astype(np.int64)))
    expected, size = np.sort(keys), len(keys)
    turns._sort(keys, size, np.empty(size, np.int64), np.empty(2 * size + 2, np.int32))
    assert np.array_equal(keys, expected)
