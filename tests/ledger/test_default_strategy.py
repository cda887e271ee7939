"""A ledger's strategy does not change without a word."""

import json
import warnings

import pytest

from fairseat import Recommender
from tests.support.cases import alike


def site(ledger, *strategy):
    return Recommender(alike("ab", "x"), 1, *strategy, ledger=ledger)


@pytest.mark.parametrize("method", ["recommend", "serve"])
def test_the_default_warns_where_it_replaces_another_strategy(shared, method):
    def play(round_id, *strategy):
        users = "a" if method == "serve" else None
        getattr(site(shared, *strategy), method)(users, round_id=round_id)

    with warnings.catch_warnings(action="error"):
        play(1)
        play(2)
        play(3, "even")
        play(4, "d-fast")
        play(5, "even")
        site(shared).fairness()
        with pytest.raises(UserWarning, match="Pass strategy='even' to keep it"):
            play(6)
    with pytest.warns(UserWarning, match="replaces the ledger's 'even'") as caught:
        play(6)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_command_goes_on_with_even_where_that_has_served(cli, shared):
    alike("ab", "x").to_csv("s.csv", index=False)
    alike("a", "x")[["service"]].assign(capacity=1).to_csv("c.csv", index=False)
    for day in range(4):  # The first has closed by then.
        assert ["x"] in [site(shared, "even").serve(user, round_id=day) for user in "ab"]
    assert cli("recommend", "s.csv", "--capacities", "c.csv", "--ledger", shared).code == 0
    assert json.loads(cli("status", "--ledger", shared, "--json").out)["strategy"] == "even"
