"""Ids and scores mean the same, whatever their columns are called and whichever library is used."""

import datetime as dt
import logging
import math
import uuid
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

from fairseat import InputError, Recommender
from tests.support.cases import alike

NINE = dt.datetime(2026, 3, 1, 9)
NAMES = pytest.mark.parametrize("name", ["service", "item"])
LIBRARIES = pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
PAIRS = [
    (NINE, NINE.replace(hour=10)),
    (NINE.replace(tzinfo=dt.UTC), NINE.replace(hour=10, tzinfo=dt.UTC)),
    (NINE.date(), dt.date(2026, 3, 2)),
    (dt.time(9), dt.time(9, 30)),
    (dt.timedelta(hours=1), dt.timedelta(hours=2)),
    (True, False),
    (1.5, 2.0),
    ("", "#N/A"),
]
OBJECTS = [
    (uuid.UUID(int=1), ("room", 2)),
    (pd.Period("2026-03"), pd.Period("2026-04")),
    (pd.Interval(0, 1), pd.Interval(1, 2)),
    (2**70, 7),
]


def seats_for_two(make, name, first, second):
    scores = make({"user": list("aabb"), name: [first, second] * 2, "score": [2.5, 1] * 2})
    return list(Recommender(scores, {first: 1, second: 1}, top_n=1).recommend()["service"])


@NAMES
@LIBRARIES
@pytest.mark.parametrize("ids", PAIRS, ids=lambda ids: repr(ids[0]))
def test_any_id_finds_its_capacity_and_comes_back(make, name, ids):
    assert seats_for_two(make, name, *ids) == list(ids)


@NAMES
@pytest.mark.parametrize("ids", OBJECTS, ids=lambda ids: type(ids[0]).__name__)
def test_so_does_any_object(name, ids):
    assert seats_for_two(pd.DataFrame, name, *ids) == list(ids)


@NAMES
@LIBRARIES
@pytest.mark.parametrize("no_score", [math.nan, -math.inf, 3.4028235e38])
def test_padding_is_skipped(make, name, no_score):
    scores = make({"user": list("aab"), name: [4, -1, 5], "score": [1.0, no_score, 2.0]})
    assert list(Recommender(scores, {4: 1, 5: 1}).recommend()["service"]) == [4, 5]


@NAMES
@pytest.mark.parametrize("low_high", [(False, True), ("0.5", "2"), (Decimal(1), Decimal("1.5"))])
def test_whatever_is_a_number_is_a_score(name, low_high):
    scores = pd.DataFrame({"user": "a", name: ["x", "y"], "score": low_high})
    assert list(Recommender(scores, 1).recommend()["service"]) == ["y", "x"]


@NAMES
def test_a_number_and_its_text_are_one_id(name):
    scores = pd.DataFrame({"user": ["a", "b"], name: [7, "7"], "score": 1})
    assert list(Recommender(scores, 1).recommend()["service"]) == [7]


def test_a_requests_spelling_of_an_id_is_its_own():
    recommender = Recommender(alike("ab", [10]), 3)
    assert recommender.serve("guest", round_id="one", scores={"10": 1}) == ["10"]
    assert recommender.serve("a", round_id="one") == [10]


@pytest.mark.filterwarnings("ignore:The new user")
def test_paths_are_read_as_the_command_reads_them(tmp_path, caplog):
    scores, capacities = tmp_path / "scores.csv", tmp_path / "capacities.csv"
    scores.write_text("user;item;score\n007;0101;1,5\n7;0101;2\nNA;0101;3\n")
    capacities.write_text("item;seats\n0101;1 000 000\n")
    with caplog.at_level(logging.INFO, "fairseat"):
        recommender = Recommender(str(scores), capacities)
    assert "capacities of 1000000" in caplog.text
    expected = [["007", "0101", 1.5], ["7", "0101", 2], ["NA", "0101", 3]]
    assert recommender.recommend()[["user", "service", "score"]].to_numpy().tolist() == expected
    scores.write_text("user,item,score\n7,0102,1\n")
    capacities.write_text("0102,1\n")
    recommender.update(scores, capacities)
    assert recommender.serve(7, round_id="one") == ["0102"]
    with pytest.raises(InputError, match=r"missing\.csv"):
        recommender.update(tmp_path / "missing.csv")
