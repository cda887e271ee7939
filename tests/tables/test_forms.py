"""Sign-ups as form tools export them. The capacities name the services."""

import io
import random
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from fairseat import InputError, Recommender
from tests.support.tables import save, short_ids, warnings_in, wishes, workbook

SEATS = {"Judo": 1, "Choir": 1, "Film": 2}
CAPACITIES = "club,capacity\nJudo,1\nChoir,1\nFilm,2\n"
NAMES = ["Ada Moss", "Ben Oak", "Cleo Pine"]
MAILS = ["ada@example.org", "ben@example.org", "cleo@example.org"]
ORDERS = [["Judo", "Choir", "Film"], ["Judo", "Film", "Choir"], ["Choir", "Film", "Judo"]]
TIMES = ["5/4/26 10:00:00", "5/4/26 10:05:00", "5/4/26 10:09:00"]
HALVES = {"First name": ["Ada", "Ben", "Cleo"], "Last name": ["Moss", "Oak", "Pine"]}
NUMBERED = {"ID": [1, 2, 3], "Start time": TIMES}
ANONYMOUS = NUMBERED | {"Email": ["anonymous"] * 3, "Name": [""] * 3}


def choices(*headers):
    return {header: [order[at] for order in ORDERS] for at, header in enumerate(headers)}


def grid(header, value=lambda at: at + 1):
    return {header.format(one): [value(order.index(one)) for order in ORDERS] for one in SEATS}


def csv(*parts):
    return pd.DataFrame({name: cells for part in parts for name, cells in part.items()}).to_csv(
        index=False
    )


CHOICES = choices("First choice", "Second choice", "Third choice")
SCORED = grid("{}", lambda at: 5 - at)
WHO = {
    "an address": (NUMBERED | {"Email": MAILS, "Name": NAMES}, MAILS),
    "later responses": (NUMBERED | {"ID": [17, 21, 60], "Name": NAMES}, NAMES),
    "sorted responses": ({"Id": [3, 1, 2], "Start time": TIMES, "Name": NAMES}, NAMES),
    "numbers with a gap": (NUMBERED | {"ID": [1.0, None, 2.0], "Name": NAMES}, NAMES),
    "anonymous": (ANONYMOUS | {"Your name": NAMES}, NAMES),
    "a second name": (ANONYMOUS | {"Name2": NAMES}, NAMES),
    "a response's code": ({"Respondent ID": ["r7", "r2", "r9"], "Contact": MAILS}, MAILS),
    "two halves": ({"Timestamp": TIMES} | HALVES | {"Grade": [7, 8, 7]}, NAMES),
    "a real id": ({"Timestamp": TIMES, "ID": [412, 77, 950], "Name": NAMES}, ["412", "77", "950"]),
    "a numbered student": ({"Student ID": [1, 2, 3], "Timestamp": TIMES, "Name": NAMES}, "123"),
    "a login": ({"ID": [41, 42, 43], "Username": list("abc")} | HALVES, "abc"),
    "yes or no": ({"Member": ["Yes", "No", "Yes"], "Name": NAMES}, NAMES),
    "another language": ({"Zeitstempel": TIMES, "Wer bist du?": NAMES}, NAMES),
}
WHAT = {
    "choices": CHOICES,
    "choices in any order": dict(reversed(CHOICES.items())),
    "choices under any name": choices("Erstwunsch", "Zweitwunsch", "Drittwunsch"),
    "choices in any language": choices("Vœu 1", "Vœu 2", "Vœu 3"),
    "choices beside others": choices(*(f"Your {at} club" for at in ("1st", "2nd", "3rd")))
    | {"1st choice of lunch": ["Soup"] * 3, "2nd choice of lunch": ["Rice"] * 3},
    "one cell": {"Put them in order": [";".join(order) + ";" for order in ORDERS]},
    "one cell under any name": {"Clubs": [", ".join(order) for order in ORDERS]},
    "scores": SCORED,
    "scores among remarks": {
        name: cells
        for one in SEATS
        for name, cells in [(one, SCORED[one]), (f"{one} - Text", ["1. Choice"] * 3)]
    },
    "a grid": grid("Rank these [{}]") | {"Minutes": [1, 2, 1]},
    "two grids": grid("Visits to [{}]", lambda at: 9) | grid("Your order \N{EN DASH} {}"),
}


@pytest.mark.parametrize("what", WHAT)
@pytest.mark.parametrize("who", WHO)
def test_any_people_with_any_wishes(tmp_path, caplog, who, what):
    columns, users = WHO[who]
    path = save(tmp_path / "form", csv(columns, WHAT[what]))
    assert wishes(path, SEATS) == dict(zip(users, ORDERS, strict=True))
    assert bool(warnings_in(caplog)) == (what == "choices under any name")


@pytest.mark.parametrize("what", WHAT)
@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_data_frames_are_read_alike(make, what):
    table = make(NUMBERED | HALVES | WHAT[what])
    assert wishes(table, SEATS) == dict(zip(NAMES, ORDERS, strict=True))


@pytest.fixture
def run(cli):
    def run(form, *options, capacities=CAPACITIES):
        save(Path(), {"form": form, "seats": capacities})
        command = "recommend", "form", "--capacities", "seats", "--ledger", "l", "--top-n", 1
        result = cli(*command, *options)
        result.got = dict(line.split(",")[:3:2] for line in result.out.splitlines()[1:])
        return result

    return run


def test_the_seat_goes_to_another_in_the_next_week(run):
    week = pd.DataFrame({"Your name": NAMES} | CHOICES)
    first = run(csv(ANONYMOUS, week.to_dict("list"))).got
    assert first == {"Ada Moss": "Judo", "Ben Oak": "Film", "Cleo Pine": "Choir"}
    second = run(csv(ANONYMOUS, week.iloc[[1, 0, 2]].to_dict("list")))
    assert second.got["Ben Oak"] == "Judo"
    assert "New users: 0" in second.err


def test_a_joined_id_is_the_same_however_it_was_made(run):
    run(csv({"Name": NAMES}, CHOICES))
    padded = {"A": ["Ada ", " Ben", "Cleo"], "B": HALVES["Last name"]}
    for columns, options in [
        (dict(reversed(HALVES.items())), []),
        (padded, ["--column", "user=A+B"]),
        (padded, ["--column", "user=1+2"]),
    ]:
        assert "New users: 0" in run(csv(columns, CHOICES), *options).err


def test_namesakes_are_told_apart_by_their_last_names(run):
    got = run(csv(HALVES | {"First name": ["Ada"] * 3}, CHOICES)).got
    assert list(got) == ["Ada Moss", "Ada Oak", "Ada Pine"]


@pytest.mark.parametrize("what", [CHOICES, SCORED, choices("Which club?")], ids=range(3))
def test_siblings_stop_the_reader(run, what):
    result = run(csv({"Timestamp": TIMES, "Email": MAILS[:1] * 3, "Child's name": NAMES}, what))
    assert "'Email' and \"Child's name\" could each be the user" in result.err
    assert not Path("l").exists()


def test_siblings_are_found_beyond_the_sample(run):
    rows = "".join(f"p{min(at, 1498)}@example.org,Child {at},Judo\n" for at in range(1500))
    assert "line 1501, 'p1498@example.org' is" in run(f"Email,Name,1st choice\n{rows}").err


def test_one_who_answers_twice_is_one_user(run):
    people = {"Email": [*MAILS[:2], MAILS[0]], "Name": [*NAMES[:2], "ada moss "]}
    result = run(csv(NUMBERED, people, CHOICES))
    assert result.got == {MAILS[0]: "Choir", MAILS[1]: "Judo"}


def test_numbers_alone_serve_with_a_warning(run):
    result = run(csv(ANONYMOUS, CHOICES))
    assert list(result.got) == ["1", "2", "3"]
    assert "'ID' only numbers the responses" in result.err


@pytest.mark.parametrize(
    ("options", "users"),
    [(["user=ID"], "123"), (["user=Name"], NAMES), (["user=First name"], HALVES["First name"])],
)
@pytest.mark.parametrize("what", WHAT)
def test_the_chosen_user_wins(run, what, options, users):
    people = NUMBERED | {"Email": MAILS[:1] * 3, "Name": NAMES} | HALVES
    assert list(run(csv(people, WHAT[what]), "--column", *options).got) == list(users)


def test_other_options_win(run):
    form = csv({"Name": NAMES}, CHOICES)
    assert run(form, "--dry-run", "--column", "service=Second choice").got[NAMES[0]] == "Choir"
    assert run(csv({"Name": NAMES}, SCORED), "--dry-run", "--ranks").got[NAMES[0]] == "Film"
    listed = csv(NUMBERED, {"Name": NAMES, "Clubs": ["Film;Judo", "Choir", "Judo;Film"]})
    assert "by their order" in run(listed, "--dry-run", "--shape", "lists").err
    assert "found no column" in run(form, "--shape", "rows").err


ODD = ["Code", "Time", "Rating", "Course", "Date", "ID", "Rank", "Option 1", "Option 2", "Player"]


@pytest.mark.parametrize("seed", range(30))
def test_a_service_may_have_any_name(tmp_path, seed):
    rng = random.Random(seed)
    services = rng.sample(ODD, 3)
    orders = [rng.sample(services, 3) for _ in NAMES]
    scores = {one: [9 - order.index(one) for order in orders] for one in services}
    table = pd.DataFrame({rng.choice(["Name", "Student"]): NAMES} | scores)
    seats = dict.fromkeys(services, 1)
    listed = pd.DataFrame({"Kurs": services, "Seats": 1})
    path = save(tmp_path / "seats", listed.to_csv())
    for given in (table, save(tmp_path / "form", table.to_csv(index=False))):
        for capacities in (seats, pd.Series(seats), listed, pa.table(listed).to_reader(), path):
            assert wishes(given, capacities) == dict(zip(NAMES, orders, strict=True))


def test_update_goes_by_the_capacities_that_hold():
    scores = pd.DataFrame({"Name": ["a", "b"], "Code": [5, 1], "Time": [2, 3]})
    recommender = Recommender(scores, {"Code": 1, "Time": 1}, top_n=1)
    recommender.update(scores.assign(Code=[1, 5]))
    assert list(recommender.recommend()["service"]) == ["Time", "Code"]
    recommender.update(scores.rename(columns={"Time": "ID"}), {"Code": 1, "ID": 1})
    assert list(recommender.recommend()["service"]) == ["Code", "ID"]


def test_capacities_on_standard_input_are_read_and_reported_once(cli, monkeypatch):
    seats = "title,explanation,maxsize\nJudo,Caf\xe9,1\nChoir,,1\nFilm,,2\n".encode("cp1252")
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(seats)))
    save(Path("form"), csv({"Name": NAMES}, WHAT["one cell"]))
    said = cli("recommend", "form", "--capacities", "-", "--ledger", "l").err
    assert "capacities from 1 to 2 in 'maxsize'" in said
    assert said.count("Read standard input") == said.count("Windows-1252") == 1


@pytest.mark.parametrize("what", WHAT)
@pytest.mark.parametrize(
    ("capacities", "message"),
    [
        (CAPACITIES.replace("Film,2", "Film,"), "seats, line 4: the capacity is missing"),
        (CAPACITIES + "Judo,3\n", "seats, line 5: service 'Judo' is repeated"),
        (CAPACITIES.replace("Choir,1\n", ""), "no capacity for service 'Choir'"),
        (CAPACITIES.replace("Film", "film"), "'Film' looks like 'film'"),
        ("", "seats is empty"),
    ],
    ids=range(5),
)
def test_bad_capacities_are_named(run, what, capacities, message):
    result = run(csv({"Name": NAMES}, WHAT[what]), capacities=capacities)
    assert result.code == 2
    assert message in result.err


def test_a_last_column_without_a_capacity(run):
    two = CAPACITIES.replace("Film,2\n", "")
    assert "no capacity for service 'Film'" in run(csv({"Name": NAMES}, SCORED), capacities=two).err
    result = run(csv({"Name": NAMES}, SCORED, {"Age": [19, 21, 20]}))
    assert len(result.got) == 3
    assert "left out 'Age'" in result.err


UPPER = "StartDate,Progress,ResponseId,RecipientEmail,Q1_1,Q1_2,Q1_3\n"
LOWER = "Start Date,Progress,Response ID,Recipient Email,Order - Judo,Order - Choir,Order - Film\n"
IMPORT = ",".join(['"{""ImportId"":""x""}"'] * 7) + "\n"
BODY = csv({"a": TIMES, "b": [100] * 3, "c": ["R1", "R2", "R3"], "d": MAILS}, grid("{}"))[24:]


@pytest.mark.parametrize(
    "header",
    [
        UPPER + LOWER,
        UPPER + LOWER + IMPORT,
        "Start Date,Collector,Respondent ID,Email,Rank the clubs,,\n,,,,Judo,Choir,Film\n",
    ],
    ids=range(3),
)
def test_a_header_of_several_rows(tmp_path, header):
    path, expected = save(tmp_path / "f", header + BODY), dict(zip(MAILS, ORDERS, strict=True))
    assert wishes(path, SEATS) == expected
    book = workbook(pd.read_csv(path, header=None, dtype=str).fillna("").to_numpy().tolist())
    assert wishes(save(tmp_path / "book", book), SEATS) == expected
    save(path, header + BODY[:-2] + "x\n")
    with pytest.raises(InputError, match=f"line {header.count(chr(10)) + 3}, under .*Film"):
        wishes(path, SEATS)


def test_a_response_that_was_typed_in_is_no_header(tmp_path):
    form = csv({"Timestamp": ["", *TIMES[1:]], "Name": NAMES}, CHOICES)
    assert list(wishes(save(tmp_path / "f", form), SEATS)) == NAMES


@pytest.mark.parametrize(
    ("content", "seats", "expected"),
    [
        (
            "Progress,Finished,ResponseId,1,2,7_1,7_2\n100,1,R_a,3,2,6,1\n100,1,R_b,1,4,,2\n",
            ["7_1", "7_2"],
            {"R_a": ["7_1", "7_2"], "R_b": ["7_2"]},
        ),
        (
            "predicted_rating_confidence,visitorId,contentId\n.2,1,8\n.9,1,9\n.5,2,8\n",
            ["8", "9"],
            {"1": ["9", "8"], "2": ["8"]},
        ),
        (
            "user_id:token,item_id:token,rating:float,service:float,value:float\n"
            "1,21,2,5,5\n1,22,4,3,1\n",
            ["21", "22"],
            {"1": ["22", "21"]},
        ),
        (
            "Name,Your 1st club (NONE if none),Your 2nd club (NONE if no more)\n"
            "a,Judo,Film\nb,Film,NONE\n",
            SEATS,
            {"a": ["Judo", "Film"], "b": ["Film"]},
        ),
        (
            'Name,Rank them\na,"Art, advanced, Art"\nb,Tai chi\n',
            ["Art", "Art, advanced", "Tai chi"],
            {"a": ["Art, advanced", "Art"], "b": ["Tai chi"]},
        ),
        ("Kurs,a,b\nJudo,1,5\nFilm,4,2\n", SEATS, {"a": ["Film", "Judo"], "b": ["Judo", "Film"]}),
        ("course_id,1,2\n1,1,5\n2,4,2\n", ["1", "2"], {"1": ["2", "1"], "2": ["1", "2"]}),
        ("Name,1st choice,Last term\na,Judo,Film\n", SEATS, {"a": ["Judo"]}),
        ("Name,Q1,Q2,Q3\na,Hello,Judo,Film\n", SEATS, {"a": ["Judo", "Film"]}),
        ("Name,1st choice,Backup\na,Judo,Film\n", SEATS, {"a": ["Judo", "Film"]}),
        ("a,Judo,Film\nb,Film,Judo\n", SEATS, {"a": ["Judo", "Film"], "b": ["Film", "Judo"]}),
        ("Name,1st choice\na,b\nb,a\n", "ab", {"a": ["b"], "b": ["a"]}),
    ],
    ids=short_ids,
)
def test_the_capacities_tell_what_the_names_do_not(tmp_path, content, seats, expected):
    assert wishes(save(tmp_path / "f", content), dict.fromkeys(seats, 1)) == expected


@pytest.mark.parametrize(
    "content",
    [
        "user,service\na,Judo\nb,Judo\nb,Film\n",
        "Email,Year,Which club?\na,7,Judo\nb,8,Judo\nb,8,Film\n",
        f'Timestamp,Name,Tick any\n{TIMES[0]},a,Judo\n{TIMES[1]},b,"Judo, Film"\n',
    ],
    ids=range(3),
)
def test_wishes_without_an_order_are_equal(tmp_path, content):
    lists = Recommender(save(tmp_path / "f", content), SEATS | {"Judo": 2}).recommend()
    found = lists[["user", "service", "score"]].to_numpy().tolist()
    assert found == [["a", "Judo", 1], ["b", "Judo", 1], ["b", "Film", 1]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("user,item,plays\na,Judo,17\nb,Film,5\n", "no column for score"),
        ("Name,Judo,Film\na,Yes,Maybe\nb,No,Yes\n", "line 2, under 'Judo': the score 'Yes'"),
        ("user,item,rating\na,Judo,good\nb,Film,bad\n", "no column for score"),
        ("Age,Year,Judo,Film\n9,4,1,2\n9,4,2,1\n", "no column for user"),
    ],
    ids=short_ids,
)
def test_what_is_in_doubt_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        wishes(save(tmp_path / "f", content), SEATS)


def test_a_sheet_of_results_is_not_taken_for_the_form(tmp_path):
    sheets = [["Name", "Club"], ["a", "Film"]], [["Name", "1st choice"], ["a", "Judo"]]
    assert wishes(save(tmp_path / "f", workbook(*sheets)), SEATS) == {"a": ["Judo"]}
