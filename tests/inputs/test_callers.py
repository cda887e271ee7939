"""Tables as the command line and Python's callers hand them over."""

import io
import math
import sys
import uuid
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from fairseat import InputError, Recommender
from fairseat.defaults import FILLS
from fairseat.strategies import REGISTER
from tests.support.tables import LONG, save, workbook

COMMAND = "recommend", "s", "--capacities", "c", "--ledger", "l", "--top-n", 1
SEATS = {1: 1, 2: 2, 3: 2}
POLARS = pl.DataFrame(LONG.to_dict("list"))


@pytest.fixture
def served(cli):
    def served(*options, **files):
        save(Path(), {"s": LONG.to_csv(index=False), "c": "1,1\n2,2\n3,2\n"} | files)
        result = cli(*COMMAND, *options)
        assert result.code == 0, result.err
        return [line.split(",")[:3:2] for line in result.out.splitlines()[1:]], result.err

    return served


def test_each_table_gets_a_line(served):
    lists, said = served("--users", "u", u="student\n11\n12\n")
    assert lists == [["11", "1"], ["12", "3"]]
    assert said.splitlines()[:3] == [
        "Read s: 2 users in 'user', 3 services in 'item', 6 scores from 0.125 to 0.9 in 'score'.",
        "Read c: 3 services in column 1 (such as '1'), capacities from 1 to 2 in column 2.",
        "Read u: 2 users in 'student'.",
    ]


def test_columns_of_each_table_can_be_chosen(served):
    lists, _ = served(
        *("--users", "u", "--column", "user=b", "--column", "service=1", "--column", "rank=c"),
        *("--column", "capacities.service=3", "--column", "capacity=n", "--column", "users.user=2"),
        s="a,b,c\n1,11,1\n2,11,2\n1,12,1\n3,12,2\n",
        c="n,service,key\n1,3,1\n2,1,2\n2,2,3\n",
        u="x\t11\ny\t12\n",
    )
    assert lists == [["11", "1"], ["12", "3"]]


def test_the_advice_on_ranks_works(served):
    ranks = "11\t1\t1\n11\t2\t2\n12\t3\t1\n12\t2\t2\n"
    _, said = served(s=ranks)
    advice = next(line for line in said.splitlines() if "ranks" in line).rstrip(".").split()[-2:]
    lists, said = served(*advice, s=ranks)
    assert lists == [["11", "1"], ["12", "3"]]
    assert "1 to k" not in said


def test_one_workbook_for_all_tables(cli):
    sheets = (
        [["user", "item", "score"], ["a", "x", 1], ["b", "x", 1]],
        [["item", "seats"], ["x", 1]],
    )
    save(Path("w"), workbook(*sheets, [["user"], ["b"]]))
    command = "recommend", "w", "--capacities", "w", "--users", "w", "--ledger", "l"
    assert "--sheet users=NAME" in cli(*command).err
    assert cli(*command, "--sheet", "users=Sheet3").out.splitlines()[1:] == ["b,1,x,1,1"]


def test_an_unknown_header_of_users_is_not_guessed(served, cli):
    served()
    save(Path("u"), "Heute\n12\n")
    assert "'Heute'. If that is the file's header" in cli(*COMMAND, "--users", "u").err
    assert served("--users", "u", "--header", "users=yes")[0] == [["12", "1"]]


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(LONG.to_parquet())))
    save(Path("c"), "1,1\n2,2\n3,2\n")
    assert "only one of" in cli("recommend", "-", "--capacities", "-", "--ledger", "l").err
    result = cli("recommend", "-", *COMMAND[2:])
    assert result.out.splitlines()[1:] == ["11,1,1,0.9,1", "12,1,3,0.5,2"]
    assert "Read standard input: 2 users" in result.err


@pytest.mark.parametrize("fill", FILLS)
@pytest.mark.parametrize("strategy", REGISTER)
def test_a_user_with_only_masked_rows_gets_nothing(served, strategy, fill):
    files = {"s": "a,9,-inf\nb,1,0.5\nb,2,-3.4028235e+38\nc,-1,-inf\n", "u": "a\nc\n"}
    options = "--strategy", strategy, "--fill", fill
    assert served(*options, **files)[0] == [["b", "1"]]
    assert served(*options, "--users", "u", **files)[0] == []


@pytest.mark.parametrize(
    "scores",
    [
        LONG,
        LONG.set_axis(["userId", "Movie ID", "prediction"], axis=1).set_index("userId"),
        LONG.assign(rank=[1, 2, 3] * 2).drop(columns="score"),
        LONG.pivot(index="user", columns="item", values="score"),
        LONG.rename(columns={"item": "service"}).groupby("user").agg(list).reset_index(),
        LONG.astype({"user": "category"}),
        POLARS,
        POLARS.lazy(),
        POLARS.group_by("user", maintain_order=True).agg(items=pl.struct("item", "score")),
        pa.Table.from_pandas(LONG),
        pa.RecordBatch.from_pandas(LONG),
    ],
    ids=range(11),
)
def test_python_takes_any_table_and_returns_its_own_ids(scores):
    lists = Recommender(scores, SEATS, top_n=1).recommend()
    assert lists[["user", "service"]].to_numpy().tolist() == [[11, 1], [12, 3]]
    assert lists["user"].dtype == lists["service"].dtype == np.int64


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_python_takes_capacities_and_users_alike(make):
    capacities = make({"Course": ["1", "2", "3"], "Seats": [0.0, math.inf, 2.0]})
    recommender = Recommender(POLARS.cast({"user": pl.String}), capacities, top_n=1)
    users = make({"student_id": ["12"]})
    for asked in (users, users["student_id"]):
        assert recommender.recommend(asked)[["user", "service"]].to_numpy().tolist() == [["12", 3]]


def test_python_keeps_objects_as_ids():
    users = [uuid.UUID(int=1), (2, "b")]
    scores = pd.DataFrame({"member": users, "item": [7, "x"], "score": 1})
    lists = Recommender(scores, 1).recommend()
    assert (list(lists["user"]), list(lists["service"])) == (users, [7, "x"])


@pytest.mark.parametrize("service", ["service", "item"])
def test_python_skips_masked_scores(service):
    scores = {"user": list("aab"), service: list("xyz"), "score": [1, -np.inf, -3.4028235e38]}
    lists = Recommender(pd.DataFrame(scores), {"x": 1}).recommend(["a", "b"])
    assert list(lists["service"]) == ["x"]
    assert lists.attrs["short_lists"] == 2


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ([(1, 2, 3)], "must be a DataFrame .* not list"),
        (LONG.set_axis(list("abc"), axis=1)[::-1], "no column for user.* a column named 'user'"),
        (POLARS.with_columns(score=None), "row 0: the score is missing"),
        (POLARS[:0], "no rows"),
        (pd.concat([LONG, LONG[1:2]]), "row 1: the pair of user '11' and service '2' is repeated"),
    ],
    ids=range(5),
)
def test_python_refusals(scores, message):
    with pytest.raises(InputError, match=message):
        Recommender(scores, 1)


def test_python_takes_the_words_for_unlimited():
    assert len(Recommender(LONG, {1: "Unlimited", 2: "0", 3: 0}).recommend()) == 2
    with pytest.raises(InputError, match="service '2' is 'many'"):
        Recommender(LONG, {1: 1, 2: "many", 3: 1})
