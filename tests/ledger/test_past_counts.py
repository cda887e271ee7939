"""Scores that keep changing, with the former pairs in runs that are streamed and merged."""

import json

import pytest

from fairseat import Recommender
from fairseat.storage import pieces
from fairseat.storage.sqlite.store import SqliteStore
from tests.support.cases import alike, as_lists, changing_days, top_lists
from tests.support.oracle import Oracle

pytestmark = pytest.mark.usefixtures("long_history")


@pytest.mark.parametrize("seed", range(2))
def test_lists_and_fairness_are_those_of_exact_fractions(ledger, seed, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 24)
    recommender, oracle, first_seen = None, Oracle(dynamic=True), {}
    for scores, capacities, users in changing_days(seed, 30):
        recommender = recommender or Recommender(scores, 1, top_n=3, fill="none", ledger=ledger)
        recommender.update(scores, capacities)
        first_seen |= dict.fromkeys(scores["user"])
        in_order = [user for user in first_seen if user in users]
        expected = oracle.play(top_lists(scores, in_order, 3), capacities)
        assert as_lists(recommender.recommend(users), users) == expected
        assert recommender.fairness().to_dict() == pytest.approx(oracle.fairness())


def test_pairs_that_come_and_go_are_merged(path):
    recommender = Recommender(alike(range(10), "abc"), 3, top_n=3, ledger=path)
    for day in range(40):
        recommender.update(alike(range(10), "abc" if day % 2 else "xyz"))
        recommender.recommend()
    store = SqliteStore(path)
    runs = [run for block in store.load(store.current()).counts.past.blocks for run in block.runs]
    assert 60 <= sum(run.pairs for run in runs) <= 3 * 60  # of 39 x 30 that left a list


def test_status_explains_each_user_from_the_whole_history(cli, path):
    oracle = Oracle(dynamic=False)
    for scores, capacities, users in changing_days(3, 16):
        lists = Recommender(scores, capacities, top_n=3, ledger=path).recommend(users)
        seats = as_lists(lists[lists["original_position"] <= 3], users)
        oracle.record(top_lists(scores, users, 3), seats)
    for user, fairness in oracle.fairness().items():
        status = json.loads(cli("status", "--ledger", path, "--user", user, "--json").out)
        assert status["rounds"] == oracle.rounds[user]
        assert status["fairness"] == pytest.approx(fairness)
        assert {row.pop("service"): list(row.values()) for row in status["services"]} == {
            j: [count, oracle.seats[user, j], pytest.approx(count * oracle.rate(j))]
            for (i, j), count in oracle.wishes.items()
            if i == user
        }
