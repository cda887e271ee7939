"""The columns without a role, and those that a caller reserves."""

import pandas as pd
import polars as pl
import pytest

from fairseat import InputError
from fairseat.inputs.capacities import CapacitySource
from fairseat.inputs.scores import rank_scores
from tests.support.tables import save, warnings_in, workbook

SEATS = {"Judo": 1, "Film": 1}
SHAPES = {
    "form": "Name,Team,Course,1st choice,2nd choice\nann,007,Film,Judo,Film\nbo,no,,Film,\n",
    "matrix": "Team,Name,Judo,Course,Film\n007,ann,5,Film,3\nno,bo,,,4\n",
    "rows": "user,Team,Course,service,score\nann,007,,Judo,5\nbo,no,,Film,4\nann,007,Film,Film,3\n",
    "wishes": "Name,Team,Course,Club\nann,007,Film,Judo\nbo,no,,Film\nann,007,Film,Film\n",
}
WAYS = {
    "csv": lambda path, table: save(path, table.to_csv(index=False)),
    "xlsx": lambda path, table: save(path, workbook([list(table), *table.to_numpy().tolist()])),
    "parquet": lambda path, table: save(path, table.to_parquet()),
    "pandas": lambda _, table: table,
    "polars": lambda _, table: pl.DataFrame(table.to_dict("list")),
}


def table_of(text):
    header, *rows = (line.split(",") for line in text.splitlines())
    return pd.DataFrame(rows, columns=header)


def read(given, **options):
    return rank_scores(given, CapacitySource(SEATS), other_columns=True, **options)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("shape", SHAPES)
def test_each_users_other_columns_come_as_text(tmp_path, caplog, shape, way):
    given = WAYS[way](tmp_path / "f", table_of(SHAPES[shape]))
    scores = read(given, reserved=["course", "Team", "Lacking"])
    assert scores.others.frame.to_dict("index") == {
        "ann": {"Team": "007", "Course": "Film"},
        "bo": {"Team": "no", "Course": ""},
    }
    assert list(scores.services.text[scores.candidates]) == ["Judo", "Film", "Film"]
    assert scores.others.get("Lacking") is None
    assert not warnings_in(caplog)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("header", ["Max students,Course,Code,Max", "a,b,service,capacity"])
def test_each_services_other_columns(tmp_path, header, way):
    given = WAYS[way](tmp_path / "f", table_of(f"{header}\n07,Judo,Judo,1\n,Judo,Film,2\n"))
    names = header.split(",")[:2]
    services = pd.Index(["Film", "Judo"])
    found = CapacitySource(given, reserved=names, other_columns=True).read(services)
    assert list(found.of(services)) == [2, 1]
    assert found.others.frame.loc[services, names].to_numpy().tolist() == [
        ["", "Judo"],
        ["07", "Judo"],
    ]


def test_nothing_is_read_unasked(tmp_path):
    assert rank_scores(save(tmp_path / "f", SHAPES["rows"])).others is None


def test_a_forms_last_answer_counts(tmp_path):
    form = "Name,Class,1st choice\nann,5a,Judo\nbo,5b,Judo\nann,,Film\n"
    assert dict(read(save(tmp_path / "f", form)).others.get("class")) == {"ann": "", "bo": "5b"}


def test_rows_that_differ_matter_only_to_who_asks_for_that_column():
    rows = {"user": [7, 7], "service": list(SEATS), "score": [2, 1]}
    others = read(pd.DataFrame(rows | {"Room": ["a", "b"], "Year": [5.0, None]})).others
    assert others.frame.to_dict("index") == {"7": {"Year": "5"}}
    with pytest.raises(
        InputError, match="scores: the rows of '7' have several values under 'Room'"
    ):
        others.get("Room")


def test_a_reserved_column_may_be_chosen_as_part_of_an_id(tmp_path):
    path = save(tmp_path / "f", "Name,Class,1st choice\nann,5a,Judo\nann,5b,Film\n")
    others = read(path, reserved=["Class"], columns={"user": "Name+Class"}).others
    assert others.frame.to_dict() == {"Class": {"ann 5a": "5a", "ann 5b": "5b"}}
    assert others.source == str(path)
