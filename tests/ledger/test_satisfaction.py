"""What people receive: counted under every strategy, and evened out by `even`."""

import json
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairseat import InputError, Recommender
from tests.support.cases import alike, as_lists, changing_days, frame, top_lists
from tests.support.oracle import Oracle
from tests.support.satisfaction import by_user, satisfaction_of
from tests.support.stores import stored_bytes

SIGN_UP = ["recommend", "s.csv", "--capacities", "c.csv", "--ledger", "l", "--top-n", 1]


def test_it_is_counted_whatever_the_strategy_and_however_rounds_come(shared):
    history, oracle = defaultdict(list), Oracle(dynamic=False)
    strategies = ["d-fast", "even", "random", "even", "fast-plus"]
    for day, (scores, capacities, users) in enumerate(changing_days(4, 15)):
        recommender = Recommender(scores, capacities, strategies[day % 5], 3, ledger=shared)
        if day % 3 == 2:
            lists = {user: recommender.serve(user, round_id=day) for user in users}
        else:
            lists = as_lists(recommender.recommend(users), users)
        shown = Counter(service for own in lists.values() for service in own)
        assert all(count <= capacities[service] for service, count in shown.items())
        for user, own in lists.items():
            history[user].append(satisfaction_of(by_user(scores)[user], own, 3))
        wishes = top_lists(scores, users, 3)
        oracle.record(wishes, {user: set(lists[user]) & set(wishes[user]) for user in users})
    expected = {user: np.mean(own) for user, own in history.items()}
    assert recommender.satisfaction().to_dict() == pytest.approx(expected)
    assert recommender.fairness().to_dict() == pytest.approx(oracle.fairness())


def club():
    """Two will take nothing but the one kayak seat. The others are content with a second choice."""
    rows = [(user, "kayak", 1) for user in "abcde"]
    return frame(*rows, *[(user, "chess", 0.5) for user in "cde"]), {"kayak": 1, "chess": 3}


@pytest.mark.parametrize("seed", range(4))
def test_those_with_nothing_else_get_the_scarce_seat(seed):
    recommender = Recommender(*club(), "even", 1, seed=seed)
    seats = Counter(user for _ in range(8) for user in recommender.recommend()["user"])
    assert min(seats.values()) >= 3
    assert seats.total() == 8 * 4


def test_a_second_choice_makes_room_for_someone_without_one():
    scores = frame(("a", "kayak", 2), ("a", "pottery", 1), ("b", "kayak", 2))
    assert as_lists(Recommender(scores, 1, "even", 1).recommend(), "ab") == {
        "a": ["pottery"],
        "b": ["kayak"],
    }
    assert len(Recommender(scores, 1, "even", 1, fill="none").recommend()) == 1


def test_ties_go_by_the_seed_and_not_by_the_rows():
    scores = alike("abcde", "xy").assign(score=1)

    def lists(seed, table):
        return as_lists(Recommender(table, 1, "even", 1, seed=seed).recommend(), "abcde")

    assert all(lists(seed, scores) == lists(seed, scores[::-1]) for seed in range(10))
    winners = Counter(
        user for seed in range(60) for user, own in lists(seed, scores).items() if own == ["x"]
    )
    assert min(winners[user] for user in "abcde") >= 5


def test_priority_two_halves_the_shortfall():
    recommender = Recommender(
        alike(range(30), "x"), 20, "even", 1, priorities=dict.fromkeys(range(10), 2)
    )
    for _ in range(60):
        recommender.recommend()
    shortfall = 1 - recommender.satisfaction()
    assert shortfall[:10].mean() / shortfall[10:].mean() == pytest.approx(0.5, abs=0.03)


def test_groups_are_never_stored(shared):
    groups = {"a": "rowers", "b": "sailors"}
    recommender = Recommender(alike("ab", "x"), 1, "even", ledger=shared, groups=groups)
    recommender.recommend()
    recommender.serve("a", round_id="one")
    assert b"rowers" not in stored_bytes(shared)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"priorities": {"a": 0}}, "priority of user 'a' is '0'"),
        ({"priorities": {"a": "high"}}, "priority of user 'a' is 'high'"),
        ({"priorities": {"a": np.inf}}, "a number above 0"),
        ({"priorities": pd.Series([1, 2], ["a", "a"])}, "several priorities to user 'a'"),
        ({"groups": pd.DataFrame({"user": "a", "group": ["x", "y"]})}, "several groups"),
        ({"groups": ["x"]}, "a table of user and group"),
        ({"groups": {"a": 1}, "strategy": "d-fast"}, "groups need the strategy 'even'"),
        ({"priorities": {"a": 2}, "strategy": "random"}, "'random' cannot honour"),
    ],
)
def test_bad_groups_and_priorities_are_named(given, message):
    with pytest.raises(InputError, match=message):
        Recommender(alike("ab", "x"), 1, **{"strategy": "even"} | given)


def test_unknown_users_and_missing_groups_get_a_warning():
    recommender = Recommender(alike(["Ann", "Bo"], "x"), 1, "even")
    with pytest.warns(UserWarning) as caught:
        recommender.update(groups={"ann": "juniors", "Bo": "seniors"})
    unknown, lacking = (str(one.message) for one in caught)
    assert "'ann' looks like 'Ann'" in unknown
    assert "no group for user 'Ann'" in lacking


@pytest.fixture
def sign_up(cli):
    scores, capacities = club()
    scores.to_csv("s.csv", index=False)
    pd.Series(capacities).to_csv("c.csv", header=False)
    return lambda *options: cli(*SIGN_UP, *options)


def test_status_says_what_people_received(sign_up, cli):
    said = [sign_up().err for _ in range(10)]
    assert "very unequal" not in said[0]
    assert "worst-off tenth have a satisfaction of 0.20" in said[-1]
    own = cli("status", "--ledger", "l", "--user", "a").out
    assert "received 2 places in 10 rounds, and went without in 8." in own
    assert "has had a fair share" not in own
    summary = json.loads(cli("status", "--ledger", "l", "--json").out)["satisfaction"]
    assert [row["user"] for row in summary["most_often_without"]] == ["a", "b"]
    assert summary["mean"] == pytest.approx(
        (0.4 + 3 * (0.2 + 0.8 * (1 + 0.5 / np.log2(3)) / 2)) / 5
    )
    assert "very unequal" not in sign_up("--strategy", "even").err


def test_one_file_holds_groups_and_priorities(sign_up, cli):
    Path("members.csv").write_text("name,group,priority\na,old,\nb,old,9\nc,new,1\nd,new,\ne,,\n")
    options = "--groups", "members.csv", "--priorities", "members.csv"
    refused = sign_up(*options)
    assert (refused.code, "need the strategy 'even'" in refused.err) == (2, True)
    result = sign_up(*options, "--strategy", "even")
    assert "b,1,kayak" in result.out
    assert "no group for user 'e'" in result.err
    status = json.loads(cli("status", "--ledger", "l", "--groups", "members.csv", "--json").out)
    sizes = {row["group"]: row["users"] for row in status["satisfaction"]["groups"]}
    assert sizes == {"old": 2, "new": 2, None: 1}
