"""Groups and priorities in the files and tables that people have them in."""

import io
import json
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from fairseat import InputError, Recommender
from fairseat.inputs.traits import read_groups, read_priorities
from tests.support.tables import save, workbook

USERS = pd.Index(["Ada Moss", "Ben Oak", "Cleo Pine"])
MEMBERS = "Name,Group,Priority\nAda Moss,7,\nBen Oak,8,3\nCleo Pine,7,1\n"
FORM = (
    "ID,Start time,Email,First name,Last name,Which year are you in?,Need,First choice\n"
    "1,5/4/26 10:00:00,anonymous,Ada,Moss,9,2,Film\n"
    "2,5/4/26 10:01:00,anonymous,Ada,Moss,7,,Judo\n"
    "3,5/4/26 10:02:00,anonymous,Ben,Oak,8,3,Judo\n"
    "4,5/4/26 10:03:00,anonymous,Cleo,Pine,7,1,Judo\n"
)
RENAMED = FORM.replace("Which year are you in?", "Group").replace("Need", "Priority")
ASKED = "--column", "group=Which year are you in?"
COMMAND = "recommend", "form", "--capacities", "seats", "--ledger", "l", "--top-n", 1


def frame(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize("text", [MEMBERS, RENAMED], ids=["members", "form"])
@pytest.mark.parametrize(
    "make",
    [
        lambda text: save(Path("f"), text),
        lambda text: save(Path("f"), text.replace(",", ";").encode("utf-16")),
        lambda text: save(Path("f"), workbook([row.split(",") for row in text.splitlines()])),
        frame,
        lambda text: frame(text).set_index(text.split(",")[0]),
        lambda text: frame(text).astype({"Group": "category"}),
        lambda text: pl.read_csv(text.encode()),
    ],
    ids=range(7),
)
def test_one_table_holds_both(tmp_path, monkeypatch, text, make):
    monkeypatch.chdir(tmp_path)
    groups, warnings, _ = read_groups(make(text), USERS)
    assert (groups.to_dict(), warnings) == (dict(zip(USERS, "787", strict=True)), [])
    assert read_priorities(make(text), USERS)[0].to_dict() == {"Ben Oak": 3, "Cleo Pine": 1}


@pytest.mark.parametrize(
    ("form", "options"),
    [
        (FORM, ["--groups", "members", "--priorities", "members"]),
        (FORM, ["--groups", "form", "--priorities", "form", *ASKED, "--column", "priority=Need"]),
        (
            RENAMED.replace("First name,Last name", "Vorname,Nachname"),
            ["--groups", "form", "--priorities", "form", "--column", "user=Vorname+Nachname"],
        ),
    ],
    ids=range(3),
)
def test_on_the_command_line(cli, form, options):
    save(Path(), {"form": form, "members": MEMBERS, "seats": "Judo,1\nFilm,1\n"})
    result = cli(*COMMAND, "--strategy", "even", *options)
    assert result.out.splitlines()[1:] == ["Ben Oak,1,Judo,1,1"], result.err
    assert "2 groups in" in result.err
    assert "no scores" not in result.err


@pytest.mark.parametrize("options", [["members"], ["form", *ASKED]])
def test_status_by_group(cli, options):
    save(Path(), {"form": FORM, "members": MEMBERS, "seats": "Judo,1\nFilm,1\n"})
    cli(*COMMAND)
    status = json.loads(cli("status", "--ledger", "l", "--json", "--groups", *options).out)
    groups = status["satisfaction"]["groups"]
    assert {one["group"]: one["users"] for one in groups} == {"7": 2, "8": 1}


def test_from_python():
    form = frame(RENAMED)
    recommender = Recommender(form, {"Judo": 1}, "even", top_n=1, groups=form, priorities=form)
    assert list(recommender.recommend()["user"]) == ["Ben Oak"]


def test_groups_are_not_taken_for_priorities(tmp_path):
    with pytest.raises(InputError, match="no column for priority"):
        read_priorities(save(tmp_path / "f", "user,group\nAda Moss,7\n"), USERS)


def test_a_list_of_members_may_not_contradict_itself():
    with pytest.raises(InputError, match="several groups to user 'Ada Moss'"):
        read_groups(frame(MEMBERS + "Ada Moss,8,\n"), USERS)
