import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import pytest

from fairseat import InputError, Recommender
from fairseat.strategies import GRANTING
from tests.support.cases import alike, as_lists, changing_days, frame, top_lists
from tests.support.crashes import steps_of
from tests.support.oracle import Oracle


@pytest.mark.parametrize("strategy", GRANTING)
@pytest.mark.parametrize("seed", range(2))
def test_safe_lists_never_overbook_and_filling_leaves_fairness_alone(strategy, seed):
    recommender, oracle = None, Oracle(dynamic=False)
    for scores, capacities, users in changing_days(seed, 9):
        recommender = recommender or Recommender(scores, capacities, strategy, top_n=3)
        recommender.update(scores, capacities)
        lists = recommender.recommend(users)
        shown = lists["service"].value_counts()
        assert all(count <= capacities[service] for service, count in shown.items())
        assert len(lists.merge(scores)) == len(lists.drop_duplicates(["user", "service"]))
        assert list(lists["position"]) == list(lists.groupby("user").cumcount() + 1)

        short = {u: own for u, own in as_lists(lists, users).items() if len(own) < 3}
        assert lists.attrs["short_lists"] == len(short)
        for user, own in short.items():
            unused = set(scores["service"][scores["user"] == user]) - set(own)
            assert all(shown.get(service, 0) == capacities[service] for service in unused)

        seats = as_lists(lists[lists["original_position"] <= 3], users)
        oracle.record(top_lists(scores, users, 3), seats)
        assert recommender.fairness().to_dict() == pytest.approx(oracle.fairness())


@pytest.mark.parametrize(
    ("fill", "expected"),
    [
        ("none", {"a": "x", "b": "y", "c": ""}),
        ("paper", {"a": "xp", "b": "yp", "c": "pq"}),
        ("safe", {"a": "xq", "b": "yr", "c": "pr"}),  # c first, then one place at a time
    ],
)
def test_ways_of_filling(fill, expected):
    capacities = {"x": 1, "y": 1, "p": 1, "q": 1, "r": 2}
    lists = Recommender(alike("abc", "xypqr"), capacities, top_n=2, fill=fill).recommend()
    assert {user: "".join(own) for user, own in as_lists(lists, "abc").items()} == expected


def test_own_ids_come_back_and_the_first_seen_wins_a_tie():
    recommender = Recommender(alike([30, 10], [7]), 1, top_n=1)
    assert recommender.recommend([10, 30]).to_dict("records") == [
        {"user": 30, "position": 1, "service": 7, "score": 9, "original_position": 1}
    ]
    recommender.update(alike([10, "new"], [7]))
    assert list(recommender.recommend()["user"]) == [10]
    assert list(recommender.fairness().index) == [30, 10, "new"]


@pytest.mark.parametrize(
    "capacities",
    [math.inf, 2, {"x": 2}, pd.Series({"x": 2}), pd.DataFrame({"service": ["x"], "capacity": [2]})],
)
def test_forms_of_capacities(capacities):
    assert len(Recommender(alike("ab", "x"), capacities).recommend()) == 2


def test_negative_scores_work_where_only_order_matters():
    scores = frame(("a", "x", -3), ("a", "y", -1))
    for strategy in ("f-fast", "d-fast", "random"):
        assert list(Recommender(scores, 1, strategy).recommend()["service"]) == ["y", "x"]
    for strategy in ("greedy", "ilp", "fast-plus"):
        with pytest.raises(InputError, match=r"positive scores, but user 'a'.* d-fast"):
            Recommender(scores, 1, strategy).recommend()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capacities": {"x": 1}}, "no capacity for service 'y'"),
        ({"capacities": {"x": 1, "y": 0.5}}, "service 'y' is 0.5"),
        ({"capacities": -1}, "whole number"),
        ({"capacities": [1, 2]}, "a mapping or one number"),
        ({"capacities": pd.Series([1, 2], ["x", "x"])}, "'x' is repeated"),
        ({"scores": alike("aba", "x")}, "row 2: .* user 'a' and service 'x' is repeated"),
        ({"scores": frame(("a", "x", math.nan))}, "is missing, for user 'a' and service 'x'"),
        ({"scores": frame((None, "x", 1))}, "the user is missing"),
        ({"scores": alike([1, "1"], "x")}, "user '1' and service 'x' is repeated"),
        ({"scores": frame().drop(columns="score")}, "columns user, service, score"),
        ({"fill": "save"}, "did you mean 'safe'"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Recommender(**{"scores": alike("ab", "xy"), "capacities": 1} | change)


def test_a_refused_call_changes_nothing():
    recommender = Recommender(alike("ab", "x"), {"x": 1})
    with pytest.raises(InputError, match="no scores for user 'zed'"):
        recommender.recommend(["a", "zed"])
    with pytest.raises(InputError, match="no capacity"):
        recommender.update(alike("ab", "xy"))
    assert recommender.fairness().empty
    assert list(recommender.recommend()["user"]) == ["a"]


@pytest.mark.parametrize("strategy", ["fast-plus", "greedy"])
def test_an_absent_users_zero_scores_block_nothing(strategy):
    scores = frame(("a", "x", 2), ("b", "x", 1), ("away", "x", 0))
    assert list(Recommender(scores, 1, strategy).recommend(["a", "b"])["user"]) == ["a"]


def test_a_refused_round_does_not_change_later_ties(ledger):
    recommender = Recommender(frame(("b", "x", 0), ("a", "x", 0)), 1, "fast-plus", ledger=ledger)
    with pytest.raises(InputError, match="positive scores"):
        recommender.recommend()
    recommender.update(alike("ab", "x"))
    assert list(recommender.recommend()["user"]) == ["a"]


def test_threads_lose_no_round():
    scores, capacities, _ = next(changing_days(0, 1, users=300))
    shared, alone = Recommender(scores, capacities), Recommender(scores, capacities)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda _: shared.recommend(), range(60)))
    for _ in range(60):
        alone.recommend()
    assert shared.fairness().equals(alone.fairness())


@pytest.mark.parametrize("method", ["recommend", "serve"])
def test_an_interrupt_at_any_line_and_a_retry_count_once(method):
    def start():
        recommender = Recommender(alike("abc", "xy"), 1, top_n=1)
        recommender.serve("c", round_id="one")
        return recommender

    def ask(recommender):
        answer = getattr(recommender, method)("a" if method == "serve" else None, round_id="two")
        return str(answer), str(recommender.serve("b", round_id="two"))

    undisturbed = start()
    expected = ask(undisturbed)
    for step in steps_of(partial(ask, start()))[::17]:
        recommender = start()
        with pytest.raises(KeyboardInterrupt):
            steps_of(partial(ask, recommender), interrupt_at=step)
        assert ask(recommender) == expected
        assert recommender.fairness().equals(undisturbed.fairness())


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_goes_on_by_itself(duplicate):
    original = Recommender(alike("ab", "x"), 1)
    original.serve("a", round_id="one")
    assert duplicate(original).serve("b", round_id="one") == []
    assert list(original.fairness().index) == ["a"]


def test_changing_a_result_changes_no_record():
    recommender = Recommender(alike("ab", "x"), 1)
    lists, fairness = recommender.recommend(round_id="one"), recommender.fairness()
    lists.loc[0, "score"], fairness.iloc[0] = -1, 7
    assert recommender.recommend(round_id="one")["score"][0] == 9
    assert recommender.fairness().iloc[0] == 1


def test_a_place_that_was_scored_0_gets_a_warning():
    scores = pd.DataFrame({"user": "a", "service": ["x", "y"], "score": [5, 0]})
    with pytest.warns(UserWarning, match="such as 'y' to 'a'. If 0 means never, leave such"):
        Recommender(scores, {"x": 0, "y": 1}, top_n=1).recommend()
