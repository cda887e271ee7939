"""The same scores in the containers and shapes that other programs give them."""

import bz2
import gzip
import json
import lzma

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fairseat import InputError
from fairseat.tables.layout import CAPACITIES, RATINGS, USERS
from tests.support.tables import (
    LISTS,
    LONG,
    RANKED,
    SCORED,
    saved,
    short_ids,
    warnings_in,
    workbook,
    zipped,
)

CSV, BODY = LONG.to_csv(index=False), LONG.to_csv(index=False, header=False)
HALVES = LONG[:3], LONG[3:]
MATRIX = LONG.pivot(index="user", columns="item", values="score")
POLARS = pl.DataFrame(LONG.to_dict("list"))
GROUPED = LONG.groupby("user").agg(list).reset_index()
TEXT_CATEGORIES = POLARS.with_columns(pl.col("user", "item").cast(pl.String).cast(pl.Categorical))


def records(shape):
    return [shape(user, own) for user, own in LISTS.items()]


def lines(shape):
    return "\n".join(map(json.dumps, records(shape)))


def parquet(shape, schema=None):
    return saved(pq.write_table, pa.Table.from_pylist(records(shape), schema))


def as_csv(shape):
    return pd.DataFrame(records(shape)).to_csv(index=False)


def spark(user, own):
    listed = [{"movieId": int(one), "rating": score} for one, score in own.items()]
    return {"userId": int(user), "recommendations": listed}


def personalize(user, own):
    return {
        "input": {"userId": user, "itemList": sorted(own)},
        "output": {"recommendedItems": list(own), "scores": list(own.values())},
        "error": None,
    }


def lenskit(user, own):
    listed = [{"item_id": one, "rank": at, "score": own[one]} for at, one in enumerate(own, 1)]
    return {"user_id": user, "items": listed}


def printed(template, between=", "):
    return as_csv(
        lambda user, own: {
            "user": user,
            "recs": f"[{between.join(template.format(*pair) for pair in own.items())}]",
        }
    )


MAP = pa.schema({"user": pa.string(), "scores": pa.map_(pa.string(), pa.float64())})
WITH_SCORES = {
    "spaces": BODY.replace(",", " "),
    "aligned": "  " + CSV.replace(",", "   ").replace("\n", " \n  "),
    "spaces and decimal commas": BODY.replace(",", " ").replace(".", ","),
    "numpy's comment": "# " + CSV.replace(",", " "),
    "comments": "# Made on Monday, by us\n# 6 rows\n" + BODY.replace(",", "\t"),
    "colons": BODY.replace(",", "::"),
    "write.table": '"user" "item" "score"\n'
    + "".join(f'"{at}" {u} {s} {v}\n' for at, (u, s, v) in enumerate(SCORED, 1)),
    "write.csv": LONG.set_axis(["V1", "V2", "V3"], axis=1).to_csv(quoting=2),
    "numbered header": LONG.set_axis(range(3), axis=1).to_csv(index=False),
    "numbered header and index": LONG.set_axis(range(3), axis=1).to_csv(),
    "numbered xlsx": saved(LONG.set_axis(range(3), axis=1).to_excel),
    "spark's names": LONG.set_axis(["_c0", "_c1", "_c2"], axis=1).to_parquet(),
    "typed header": "user_id:token\titem_id:token\tscore:float\n" + BODY.replace(",", "\t"),
    "trec": "".join(f"{u}\tQ0 {s} {at % 3} {v} run\n" for at, (u, s, v) in enumerate(SCORED)),
    "joined with cat": "".join(half.to_csv(index=False) for half in HALVES),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zstd": pa.compress(CSV.encode(), "zstd", asbytes=True),
    "gzipped parquet": gzip.compress(LONG.to_parquet()),
    "zip": zipped({"a/scores.csv": CSV, "a/README.txt": "Hello", "__MACOSX/a/._scores.csv": "?"}),
    "zip of a workbook": zipped({"scores.xlsx": saved(LONG.to_excel)}),
    "zip of parts": zipped({f"out/part-{at}": one.to_parquet() for at, one in enumerate(HALVES)}),
    "parts": {f"part-{at}.csv": one.to_csv(index=False) for at, one in enumerate(HALVES)}
    | {"_SUCCESS": "", ".part-0.csv.crc": b"crc\0", "part-2.csv": "", "part-3.csv": CSV[:16]},
    "parts without headers": {
        f"part-{at}.gz": gzip.compress(one.to_csv(index=False, header=False).encode())
        for at, one in enumerate(HALVES)
    },
    "split": {"xaa": "".join(CSV.splitlines(True)[:3]), "xab": "".join(CSV.splitlines(True)[3:])},
    "parts in another order": {"a": HALVES[0].to_csv(), "b": HALVES[1].iloc[:, ::-1].to_csv()},
    "partitions": {
        f"user={user}/part-0.parquet": own.drop(columns="user").to_parquet(index=False)
        for user, own in LONG.groupby("user")
    },
    "feather": saved(LONG.to_feather),
    "orc": LONG.to_orc(),
    "polars' ipc": saved(TEXT_CATEGORIES.write_ipc),
    "polars' stream": saved(POLARS.cast({"user": pl.String}).write_ipc_stream),
    "polars' parquet": saved(TEXT_CATEGORIES.write_parquet),
    "polars' json": POLARS.write_json(),
    **{
        f"json {orient}": LONG.to_json(orient=orient, indent=indent)
        for indent, orient in enumerate(["columns", "records", "split", "table", "index", "values"])
    },
    "json columns as lists": json.dumps(LONG.to_dict("list")),
    "json mapping": json.dumps(LISTS),
    "json mapping to pairs": json.dumps({user: [*own.items()] for user, own in LISTS.items()}),
    "spark json": lines(spark),
    "spark parquet": parquet(spark),
    "spark through pandas": as_csv(spark),
    "personalize": lines(personalize),
    "personalize folder": {"_CHECK": "", "users.json.out": lines(personalize)},
    "personalize as parquet": parquet(personalize),
    "lenskit": parquet(lenskit),
    "array of nested records": json.dumps(records(lenskit), indent=1),
    "parallel lists": GROUPED.to_parquet(),
    "polars' lists": saved(POLARS.group_by("user").agg("item", "score").write_parquet),
    "parquet map": parquet(lambda user, own: {"user": user, "scores": own}, MAP),
    "json map": lines(lambda user, own: {"user": user, "scores": own}),
    "parquet pairs": parquet(
        lambda user, own: {"user": user, "recs": [[float(one), own[one]] for one in own]}
    ),
    "lists in cells": GROUPED.to_csv(),
    "arrays in cells": GROUPED.assign(
        item=GROUPED["item"].map(np.array), score=GROUPED["score"].map(np.array)
    ).to_csv(),
    "mappings in cells": as_csv(lambda user, own: {"user": user, "scores": own}),
    "tuples in cells": printed("('{}', np.float32({}))"),
    "rows in cells": printed("Row(movieId={}, rating={})"),
    "structs in cells": printed("{{{}, {}}}"),
    "pairs in cells": printed("{}:{}", ","),
    "pairs of columns": "user,item_1,score_1,item_2,score_2,item_3,score_3\n"
    "11,1,.9,2,.6,3,.25\n12,1,.8,3,.5,2,.125",
    "matrix": MATRIX.to_csv(),
    "matrix with a title": "Wishes\n\n" + MATRIX.to_csv(sep=";", decimal=","),
    "matrix without a corner": MATRIX.rename_axis(index=None).to_csv(),
    "matrix with both names": MATRIX.rename_axis(index="Student \\ Project").to_csv(),
    "matrix from R": '"1" "2" "3"\n"11" 0.9 0.6 0.25\n"12" 0.8 0.125 0.5\n',
    "matrix xlsx": saved(MATRIX.to_excel),
    "matrix parquet": MATRIX.to_parquet(),
    "matrix with a range index": MATRIX.set_axis(pd.RangeIndex(11, 13, name="user")).to_parquet(),
    "matrix with names": "Student ID,Name,1,2,3\n11,Ann,.9,.6,.25\n12,Bo,.8,.125,.5\n",
    "pivot table": LONG.pivot_table(["score"], "user", "item").to_csv(),
    "pivot table xlsx": saved(LONG.pivot_table(["score"], "user", "item").to_excel),
    "json wrapper": json.dumps({"count": 6, "scores": LONG.to_dict("records")}),
    "matrix turned": MATRIX.T.to_csv(),
}
WITH_RANKS = {
    "column": "user,item,rank\n11,1,1\n11,2,2\n11,3,3\n12,2,3\n12,3,2\n12,1,1\n",
    "from zero": "user,item,pos\n11,1,0\n11,2,1\n11,3,2\n12,2,2\n12,3,1\n12,1,0\n",
    "in words": "user,item,choice\n11,1,1st\n11,2,2nd\n11,3,3rd\n12,2,3rd\n12,3,2nd\n12,1,1st\n",
    "form": "Timestamp,Student,1st choice,2nd choice,3rd choice\n9/2/2024 10:01,11,1,2,3\n"
    "9/2/2024 10:05,12,1,3,2\n",
    "questions": "Email Address,What is your third choice?,Why is it your first choice?,"
    "Workshop 1 [First choice],Your second choice course\n11,3,Fun,1,2\n12,2,,1,3\n",
    "microsoft forms": workbook(
        [
            ["ID", "Start time", "Email", "Name", "Choice 1", "Choice 2", "Choice 3"],
            [1, "2024-09-02 10:01", "anonymous", "11", 1, 2, 3],
            [2, "2024-09-02 10:05", "anonymous", "12", 1, 3, 2],
        ]
    ),
    "ranks as columns": "user,rank_1,rank_2,rank_3,rank_4\n11,1,2,3,\n12,1,3,2,NA\n",
    "choices in parquet": pd.DataFrame(
        {"user": [11, 12], "pref1": [1, 1], "pref2": [2.0, 3.0], "pref3": ["3", "2"]}
    ).to_parquet(),
    "grid": "Timestamp,Name,Year,Pick [1],Pick [2],Pick [3]\n"
    "2024/09/02,11,4,First choice,Second choice,Third choice\n"
    "2024/09/02,12,4,First choice,Third choice,Second choice\n",
    "grid of numbers": "Name,Rank them [1],Rank them [2],Rank them [3]\n11,1,2,3\n12,1,3,2\n",
    "lists alone": lines(lambda user, own: {"user": user, "items": list(own)}),
    "popular items": lines(
        lambda user, own: {"input": {"userId": user}, "output": {"recommendedItems": list(own)}}
    ),
    "padded lists": parquet(lambda user, own: {"user": user, "pred": [*map(int, own), -1, -1]}),
    "mapping to lists": json.dumps({user: list(own) for user, own in LISTS.items()}),
    "lists in cells": printed("'{}'", " "),
}


@pytest.mark.parametrize("way", WITH_SCORES)
def test_scores_in_every_shape(read, caplog, way):
    assert sorted(read(WITH_SCORES[way])) == sorted(SCORED)
    assert bool(warnings_in(caplog)) == (way in ("matrix without a corner", "matrix from R"))


@pytest.mark.parametrize("way", WITH_RANKS)
def test_ranks_in_every_shape(read, caplog, way):
    assert sorted(read(WITH_RANKS[way])) == sorted(RANKED)
    assert not warnings_in(caplog)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("11,1,2,3\n12,1,3,2\n", {"shape": "choices"}),
        ("Name,1,2,3\n11,1,2,3\n12,1,3,2\n", {"shape": "choices"}),
        ("Name,1,2,3\n11,1,2,3\n12,1,3,2\n", {"ranks": True}),
        ("11,1,2,3\n12,1,3,2\n", {"shape": "matrix", "header": False, "ranks": True}),
        ("x,11,12\n1,1,1\n2,2,3\n3,3,2\n", {"shape": "transposed", "ranks": True}),
        ("Name,Ranking\n11,1;2;3;\n12,1;3;2;\n", {"shape": "lists"}),
        ("customer_id,prediction\n11,1 2 3\n12,1 3 2\n", {"shape": "lists"}),
        (WITH_SCORES["trec"], {"columns": {"rank": 4}}),
        (zipped({"a.csv": CSV, "b.csv": WITH_RANKS["column"]}), {"sheet": "b.csv"}),
    ],
    ids=short_ids,
)
def test_shapes_that_have_to_be_named(read, content, options):
    assert sorted(read(content, **options)) == sorted(RANKED)


def test_a_matrix_is_read_row_by_row_without_its_empty_cells(read):
    rows = read("Name,Yoga,Ledger,Chess\nann,1,,2\nbo,NA,-inf,\ncy,0,3,1\n")
    assert rows == [
        *(["ann", "Yoga", 1], ["ann", "Chess", 2]),
        *(["cy", "Yoga", 0], ["cy", "Ledger", 3], ["cy", "Chess", 1]),
    ]
    assert read("user,1,2,3\na,5,,\nb,,4,1\n", RATINGS) == [
        ["a", "1", 5],
        ["b", "2", 4],
        ["b", "3", 1],
    ]


def test_numbered_columns_hold_services_or_are_services(read):
    header = "Who,Courses,\nuser,item_1,item_2\n"
    assert read(header + "a,205,101\n") == [["a", "205", 1], ["a", "101", 0.5]]
    assert read(header + "a,5,3\n") == [["a", "item_1", 5], ["a", "item_2", 3]]


def test_lists_of_users_for_each_service(read):
    content = '{"movieId": 1, "recommendations": [{"userId": 5, "rating": 0.5}]}'
    assert read(content) == [["5", "1", 0.5]]


def test_a_form_as_people_fill_it_in(read, caplog):
    rows = read("Name,Choice 1,Choice 2,Choice 3\nann,1,2,3.0\nbo,1,1,2.0\nann,3,2,\n")
    assert rows == [["bo", "1", 1], ["bo", "2", 1 / 3], ["ann", "3", 1], ["ann", "2", 0.5]]
    assert "'ann' answers at" in caplog.text
    assert "'1' is chosen twice" in caplog.text


def test_a_failed_user_of_personalize_is_reported(read, caplog):
    failed = json.dumps({"input": {"userId": "13"}, "output": None, "error": "Unknown user"})
    assert read(f"{failed}\n{lines(personalize)}") == SCORED
    assert "1 row with an empty list" in warnings_in(caplog)


def test_json_for_capacities_and_users(read):
    assert read('{"a": 2, "b": "inf"}', CAPACITIES) == [["a", 2], ["b", np.inf]]
    assert read('{"course": 2, "b": 1}', CAPACITIES, ["course"]) == [["course", 2], ["b", 1]]
    assert read('["ann", 7]', USERS) == [["ann"], ["7"]]
    assert read('{"users": ["ann", "bo"]}', USERS) == [["ann"], ["bo"]]
    assert read("user\n", USERS) == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# FILE NAME: a.soc\n# DATA TYPE: soc\n2: 1,2,3\n", "PrefLib"),
        ("3: 1,{2,3}\n1: 2,1\n", "PrefLib"),
        ("2\n1,Ann\n2,Bo\n5,5,2\n3,1,2\n2,2,1\n", "PrefLib"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 0.5\n", "Matrix Market"),
        (saved(LONG.to_pickle), "pickle"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "several files: 'a.csv', 'b.csv'.*read.sheet"),
        (zipped({}) + b"", "binary data"),
        ({"_SUCCESS": ""}, "holds no table"),
        ({"a.csv": CSV, "b.csv": "service,capacity\n1,2\n"}, "not parts of one table"),
        ({"a.csv": CSV, "b.csv": "user,item,score\n1,2,x\n"}, r"b\.csv, line 2: the score 'x'"),
        (WITH_SCORES["xz"][:-20], "xz file is cut short"),
        (WITH_SCORES["feather"][:-20], "Feather file is cut short"),
        ('{"user": 1, "items": [1, 2], "scores": [0.5]}', "differ in length"),
        ('{"user": 1, "items": [1, 2], "scores": [0.5, NaN]}', "entry 2: the score is missing"),
        ('[{"user": "\\ud800", "item": 1, "score": 1}]', "line 1"),
        ("user,1,2,3\na,1,2,3\nb,1,x,3\nc,1,2,3\n", "line 3, under '2': the score 'x'"),
        ("user,item,rank\na,x,0\na,y,1\nb,z,1\n", "line 2: the rank is 0"),
        ("user,item,score\na,x,-inf\n", "has no scores: skipped 1 masked row"),
        (",s,d,y\n1,1,525,5\n2,1,560,2\n", "found no column for user"),
        ("ann,1,2,3\nbo,2,1,3\n", "4 columns and no header.*read.shape: matrix"),
    ],
    ids=short_ids,
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
