"""What `even` goes by, lags and turns, through cancellations and `forget`."""

import warnings
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from fairseat import Recommender
from fairseat.ledger import operations
from fairseat.storage.stores import store_at
from tests.support.cases import alike, as_lists, changing_days, frame
from tests.support.owed import Owed
from tests.support.satisfaction import by_user, satisfaction_of


def owed_in(path):
    """Each user's lag and turns, with the open rounds counted."""
    ledger = operations.report(store_at(path), lambda view: view.ledger)
    received = ledger.received
    return pd.DataFrame({"lag": received.lags, "turns": received.turns}, ledger.users)


@pytest.mark.parametrize("strategy", ["d-fast", "even"])
@pytest.mark.parametrize("seed", range(2))
def test_they_follow_the_model_through_whole_and_served_rounds(path, strategy, seed):
    rng, model = np.random.default_rng(seed), Owed(top_n=2)
    for day, (scores, capacities, users) in enumerate(changing_days(seed, 6)):
        site, liking = Recommender(scores, capacities, strategy, 2, ledger=path), by_user(scores)
        served, cancelled = day % 3 > 0 and users, {user: set() for user in users}
        for user in served or []:
            # Some bring scores of their own, which the table does not have.
            own = {one: rng.integers(1, 5) for one in liking[user]} if rng.random() < 0.5 else None
            liking[user] = own or liking[user]
            site.serve(user, round_id=day, scores=own)

        def lists_now(site=site, users=users, day=day, served=served):
            if served:
                return {user: site.serve(user, round_id=day) for user in users}
            return as_lists(site.recommend(users, round_id=day), users)

        lists = lists_now()
        for user in rng.choice(users, 5).tolist() if users else []:
            if lists[user]:
                cancelled[user].add(service := rng.choice(lists[user]))
                site.cancel(user, service, round_id=day)
                lists = lists_now()
        model.record({user: liking[user] for user in users}, capacities, lists, cancelled)
        owed = owed_in(path)
        for column, expected in (("lag", model.lags), ("turns", model.turns)):
            assert owed[column].to_dict() == pytest.approx({u: expected[u] for u in owed.index})


def test_a_place_gained_after_giving_all_back_counts_in_either_order(tmp_path):
    """Bo gives back y and gains Ann's x; or gains x, and gives back y that he still has."""
    scores = pd.concat([alike(["Ann"], "x"), alike(["Bo"], "xy"), alike(["Cy"], "z")])
    results = []
    for order in permutations([("Ann", "x"), ("Bo", "y")]):
        path = tmp_path / order[0][0]
        site = Recommender(scores, {"x": 1, "y": 1, "z": 0}, top_n=2, ledger=path)
        site.recommend(round_id="one")
        for place in order:
            site.cancel(*place)
        assert as_lists(site.recommend(round_id="one"), ["Ann", "Bo"]) == {"Ann": [], "Bo": ["x"]}
        results.append(owed_in(path))
    pd.testing.assert_frame_equal(*results)
    assert results[0]["lag"]["Bo"] < results[0]["lag"]["Ann"] == 0 < results[0]["lag"]["Cy"]


@pytest.mark.parametrize("served", [False, True])
def test_forgetting_leaves_the_others_owed_what_they_were(tmp_path, served):
    scores, results = alike("abcde", "xyz"), []
    for forgets in (False, True):
        site = Recommender(scores, 1, top_n=1, ledger=(path := tmp_path / str(forgets)))
        site.recommend()
        for user in "abcde" * served:
            site.serve(user, round_id="two")
        with warnings.catch_warnings(action="ignore"):
            winner, *others = site.recommend(round_id="two").sort_values("score")["user"]
            if forgets:
                before = owed_in(path)
                site.forget([winner])
                pd.testing.assert_frame_equal(owed_in(path), before.drop(winner))
            site.cancel(others[0])  # which counts the round again
        results.append(owed_in(path).drop(winner, errors="ignore"))
    pd.testing.assert_frame_equal(*results)


def test_a_served_cancellation_is_valued_by_the_scores_that_the_request_brought(ledger):
    own = {"closed": 4, "x": 3, "y": 2, "z": 1}
    table = frame(*[("a", service, 5 - score) for service, score in own.items()])
    site = Recommender(table, {"closed": 0, "x": 1, "y": 1, "z": 1}, top_n=2, ledger=ledger)
    assert site.serve("a", round_id="one", scores=own) == ["x", "y"]
    site.cancel("a", "x")
    del own["x"]
    assert site.satisfaction()["a"] == pytest.approx(satisfaction_of(own, ["y"], 1))
