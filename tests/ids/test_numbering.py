"""The quick paths for large tables, against plain Python and pandas."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from fairseat.ids import numbering
from fairseat.ids.matching import enrol
from fairseat.inputs import ranking
from fairseat.inputs.scores import read_scores

# The hash overflows on purpose, which NumPy remarks on when a kernel runs as plain Python.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(numbering, "BATCH_ROWS", 500)
    monkeypatch.setattr(ranking, "BAND_ROWS", 200)


def ids(seed, rows, distinct):
    rng = np.random.default_rng(seed)
    return ["é" * (one % 13) + str(one) * int(one > 0) for one in rng.integers(distinct, size=rows)]


def assert_numbered_in_order(chunks, values):
    numbers, distinct = numbering.number(chunks, chunks[0].type)
    names = {
        value: at for at, value in enumerate(dict.fromkeys(v for v in values if v is not None))
    }
    assert list(numbers) == [names.get(value, -1) for value in values]
    assert distinct.to_pylist() == list(names)


@pytest.mark.parametrize("distinct", [1, 300, 100_000])
def test_ids_are_numbered_as_first_seen(distinct):
    values = ids(0, min(60_000, 2000 * distinct), distinct)
    whole = pa.array(values)
    assert_numbered_in_order([whole[:7], whole[7:1300], whole[1300:]], values)


def test_nulls_and_dictionaries():
    values = [*ids(1, 1500, 400), None, *ids(2, 700, 900)]
    assert_numbered_in_order([pa.array(values)], values)
    parts = values[:900], values[900:]
    chunks = [pa.array([*part[::-1], "unused"]).dictionary_encode()[:-1][::-1] for part in parts]
    assert_numbered_in_order(chunks, values)


@pytest.mark.parametrize("longest", [9, 64, 65])
def test_ids_that_barely_differ_stay_apart(longest):
    alike = [stem * size + end for stem in "x\0" for size in range(longest) for end in "xy\0"]
    values = ["x", ""] * 700 + alike * 3 + ["x"] * 1000
    assert_numbered_in_order([pa.array(values)], values)


def test_enrolling_appends_new_ids():
    known, today = (pd.Index(ids(seed, 900, 2000), dtype=str).unique() for seed in (3, 4))
    enrolled, numbers = enrol(known, today)
    assert list(enrolled) == list(dict.fromkeys([*known, *today]))
    assert enrolled[numbers].equals(today)


@pytest.mark.parametrize("dictionary", [True, False])
@pytest.mark.parametrize("users", [5, 200])
def test_ranking_keeps_the_earlier_row_on_a_tie(tmp_path, users, dictionary):
    rng = np.random.default_rng(5)
    table = pd.DataFrame({"user": ids(6, 3000, users), "service": ids(7, 3000, 150)}) + "."
    table = table.drop_duplicates().assign(score=lambda rows: rng.integers(4, size=len(rows)) / 2)
    table.to_parquet(tmp_path / "s", index=False, row_group_size=700, use_dictionary=dictionary)
    scores = read_scores(tmp_path / "s")
    expected = table.assign(seen=pd.factorize(table["user"])[0], lack=-table["score"])
    expected = expected.sort_values(["seen", "lack"], kind="stable")
    assert list(scores.users.text.repeat(np.diff(scores.starts))) == list(expected["user"])
    assert list(scores.services.text) == list(table["service"].unique())
    assert list(scores.services.text[scores.candidates]) == list(expected["service"])
    assert list(scores.values) == list(expected["score"])
