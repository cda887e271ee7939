"""Which column is which, which row is a header, and what is said when that is in doubt."""

import io
import logging
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from fairseat import InputError
from fairseat.tables.layout import CAPACITIES, RATINGS, SCORES, USERS
from tests.support.tables import edited, short_ids, warnings_in, workbook

TWO = [["a", "x", 4], ["b", "y", 2]]
THREE = [["7", "1", 5], ["7", "2", 3], ["8", "1", 4]]
SEATS = [["1", 3], ["2", 1]]


@pytest.mark.parametrize(
    ("layout", "content"),
    [
        (SCORES, "userId,movieId,rating,pred_rating\na,x,1,4\nb,y,5,2"),
        (SCORES, "user,item,score,predicted_score\na,x,1,4\nb,y,5,2"),
        (SCORES, "user,item,rating,y_hat\na,x,1,4\nb,y,5,2"),
        (SCORES, "user,item,relevance,svdPrediction\na,x,1,4\nb,y,5,2"),
        (SCORES, "uid,iid,r_ui,est,details\na,x,1,4,{'ok': True}\nb,y,5,2,{'ok': True}"),
        (SCORES, "user,item,rating,estimated_wait,model\na,x,4,10,1\nb,y,2,20,1"),
        (SCORES, "user,item,rank,score\na,x,1,4\nb,y,1,2"),
        (SCORES, "user,movie,movieId,score\na,Up,x,4\nb,Heat,y,2"),
        (SCORES, "Student Name,Course Code,Course Title,Match score\na,x,Art,4\nb,y,Law,2"),
        (SCORES, "user,course,place,score\na,x,Hall,4\nb,y,Hall,2"),
        (RATINGS, '"User-ID";"ISBN";"Book-Rating"\n"a";"x";"4"\n"b";"y";"2"'),
        (RATINGS, "product/productId,review/userId,review/score\nx,a,4\ny,b,2"),
        (RATINGS, "user,hotel_name,service,rooms,overall\na,x,5,5,4\nb,y,3,1,2"),
        (RATINGS, "user,restaurant_id,service,rating\na,x,5,4\nb,y,3,2"),
        (RATINGS, "userID,hotel,rating,service\na,x,4,4\nb,y,2,1"),
        (RATINGS, "user,book,average_rating,my_rating\na,x,3.5,4\nb,y,3.1,2"),
        (
            RATINGS,
            '{"reviewerID": "a", "asin": "x", "helpful": [0, 1], "overall": 4.0}\n'
            '{"reviewerID": "b", "asin": "y", "style": {"Size": "L"}, "overall": 2.0}',
        ),
    ],
    ids=short_ids,
)
def test_names_and_values_choose_the_columns(read, layout, content):
    assert read(content, layout) == TWO


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0,7,1,5\n1,7,2,3\n2,8,1,4\n", {}),
        ("3,7,1,5\n8,7,2,3\n9,8,1,4\n", {}),
        ("1,7,1,5,900000000\n2,7,2,3,900000001\n3,8,1,4,900000002\n", {}),
        ("1,7,5,1700000000\n2,7,3,1700000001\n1,8,4,1700000002\n", {"columns": {"user": 2}}),
        ("5,1,7,x\n3,2,7,y\n4,1,8,z\n", {"columns": {"user": "3", "service": "2", "rating": 1}}),
        ("s,d,y\n7,1,5\n7,2,3\n8,1,4\n", {"columns": {"user": "S", "service": 2, "rating": "y"}}),
        (
            "7,1,5,A|B|C\n7,2,3,A|C|D\n8,1,4,B|C|D\n",
            {"columns": {"user": 1, "service": 2, "rating": 3}},
        ),
        ("user,service,provider,rating\n7,1,Acme,5\n7,2,Best,3\n8,1,Acme,4\n", {}),
        ("7::1::5::978300760\n7::2::3::978300761\n8::1::4::978300762\n", {}),
        ("0,1,2\n7,1,5\n7,2,3\n8,1,4\n", {}),
    ],
    ids=short_ids,
)
def test_ratings_by_position_and_by_choice(read, content, options):
    assert read(content, RATINGS, **options) == THREE


@pytest.mark.parametrize(
    "content",
    [
        "course,places\n1,3\n2,1",
        workbook([["course", "places"], [1, 3], [2, 1]]),
        "place,places\n1,3\n2,1",
        "places,capacity\n1,3\n2,1",
        "ProjectID,Capacity\n1,3\n2,1",
        "Kurs,Max students\n1,3\n2,1",
        "course,capacity,place\n1,3,Hall\n2,1,Gym",
        "course,place,capacity\nArt,1,3\nLaw,2,1",
        "Titel,Nummer,min_capacity,max_capacity\nArt,1,0,3\nLaw,2,0,1",
        ",capacity\n1,3\n2,1",
        ",Kurs,capacity\n1,1,3\n2,2,1",
        "0,1\n1,3\n2,1",
        "1 3\n2 1",
    ],
    ids=short_ids,
)
def test_capacities(read, content):
    assert read(content, CAPACITIES, ["1", "2"]) == SEATS


@pytest.mark.parametrize(
    ("content", "users"),
    [
        ("ann\nbo\nguest\ncy\n", "ann bo guest cy"),
        ("guest\nann\n", "guest ann"),
        ("student\nann\n", "ann"),
        ("Today\n\nUser ID\nann\n", "ann"),
        ("Student Name\nann\n", "ann"),
        ("0\nann\nbo\n", "ann bo"),
        (",0\n0,ann\n1,bo\n", "ann bo"),
        ('"","x"\n"1","ann"\n"2","bo"\n', "ann bo"),
        ("Name;Login\nAnn A;ann\nBo B;bo\n", "ann bo"),
        ("a|b\nann\n", "a|b ann"),
        (workbook([["ann"], ["guest"], ["bo"]]), "ann guest bo"),
    ],
    ids=short_ids,
)
def test_no_user_is_lost_from_a_list(read, content, users):
    known = ["ann", "bo", "guest", "cy", "a|b"]
    assert read(content, USERS, known) == [[user] for user in users.split()]


@pytest.mark.parametrize("first", ["guest,1,5", "student,3,1", "0,1,2", "user,book,3", "#1,1,1"])
def test_no_user_is_lost_from_scores(read, first):
    rows = read(f"{first}\n0,2,4\nann,1,4\n")
    assert [row[0] for row in rows] == [first.split(",")[0], "0", "ann"]


def test_preferences_may_be_ranks_or_points(read):
    content = "student,course,preference\na,x,1\na,y,2\n"
    with pytest.raises(InputError, match=r"columns\.rank: 3.*columns\.score: 3"):
        read(content)
    assert read(content, columns={"score": 3})[1] == ["a", "y", 2]
    assert read(content.replace("preference", "preference_rank"))[1] == ["a", "y", 0.5]


def test_the_header_can_be_stated(read):
    assert len(read("0,1,2\n7,1,5\n7,2,3\n", header=False)) == 3
    assert len(read("0,1,2\n0,2,5\n7,2,3\n", header=True)) == 2


@pytest.mark.parametrize(
    ("layout", "content", "warning"),
    [
        (SCORES, "a\tx\t1\na\ty\t2\nb\ty\t1\n", "run 1 to k.*read.columns.rank: 3"),
        (SCORES, "user,item,weight\na,x,3\na,y,2\na,z,1\n", "run 1 to k"),
        (SCORES, "user,item,score\na,x,0\na,y,1\na,z,2\n", "run 0 to k"),
        (SCORES, "user,item,score\na,x,3\na,y,2\na,z,1\n", None),
        (SCORES, "a,x,1\na,y,2\nb,y,2\n", None),
        (SCORES, "user,A,B,C\na,1,3,2\nb,2,,1\n", "run 1 to k.*read.ranks: true"),
        (SCORES, "user,item,rating,svd\na,x,4,3.2\n", "took 'rating' .* not 'svd'.*score: 4"),
        (SCORES, "user,item,score,prediction\na,x,4,3.2\n", "took 'score' .* not 'prediction'"),
        (SCORES, "user,item,rank,score\na,x,1,0.1\na,y,2,0.7\n", "not 'rank'.*columns.rank: 3"),
        (SCORES, "user,item,rank,rating\na,x,1,2\na,y,2,5\n", "took 'rank' for the rank"),
        (SCORES, "user,course,place,score\na,x,1,4\nb,x,2,2\n", "took 'course' .* not 'place'"),
        (SCORES, "a,0.9,1\na,0.5,7\n", "column 2 .* holds fractions"),
        (SCORES, "a,x,1700000000\n", "look like times"),
        (SCORES, "a,x,0.5\na,y,0.2\na,z,-1e9\n", "line 3 counts as a candidate"),
        (SCORES, "Scores\na,x,0.5\n", "1 line at the top for a title: 'Scores'"),
        (SCORES, "0,1,2\n0,2,5\n", "took the line '0,1,2' for data"),
        (SCORES, "user,A,B\na,1,4\nTotal,1,4\n", "took the row 'Total' for a user"),
        (SCORES, "1.23457E+11,x,1\n", "rounded"),
        (
            SCORES,
            pd.DataFrame({"user": [2.0**60], "item": [1], "score": [1]}).to_parquet(),
            "rounded",
        ),
        (RATINGS, "B000000001,A1B2C3D4E5F6,5\nB000000001,A1B2C3D4E5F7,4\n", "read.columns.user: 2"),
        (RATINGS, "a,x,1,5\na,y,2,3\n", "column 4 .* may be no times"),
        (RATINGS, "user,A,B,C\na,0,0,5\nb,0,4,0\n", "most cells are 0"),
        (RATINGS, "".join(f"u{at},{at % 2},{at % 2}\n" for at in range(40)), "its average"),
    ],
    ids=short_ids,
)
def test_doubt_is_voiced(read, caplog, layout, content, warning):
    read(content, layout)
    assert re.search(warning, warnings_in(caplog)) if warning else not warnings_in(caplog)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("user,item,rating\na,x,1\nb,y,1\n", "all ratings are equal"),
        ("a,x,1700000000\nb,y,1700000500\n", "holds times"),
        ("user,item,rating\na,x,1700000000123\nb,y,1700000500456\n", "are times"),
        ("user,item,rating\na,x,20240131\nb,y,20240201\n", "are times"),
        ("user,item,value\na,x,2024-01-31\n", "no column for rating"),
        ("user,item,timestamp\na,x,1700000000\nb,y,1700000001\n", "no column for rating"),
        ("1,2024-03-01T10:00:00Z,214536502,0\n", "no ratings: column 2 .* times"),
        ("1,1700000000,214536502,0\n1,1700000001,214536500,0\n", "no ratings: column 3 .* ids"),
        ("a,x,1700000000,4\nb,y,1700000500,2\n", "no ratings: column 3 .* times"),
        ("1 0 d1 1\n1 0 d2 0\n2 0 d1 1\n", "column 2 .* one value throughout"),
        ("5,7,1,5\n2,7,2,3\n9,8,1,4\n", "may begin with row numbers"),
        (
            "user,offering_ref,service,food,overall\na,x,4,1,5\na,y,4,2,3\nb,x,2,2,1\n",
            "'service' seems to hold marks.* 'offering_ref'",
        ),
    ],
    ids=short_ids,
)
def test_what_holds_no_ratings_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, RATINGS)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"user": 1, "service": "user"}, "'user' cannot be both user and service"),
        ({"score": "pred"}, "no column 'pred' for the score among 'user', 'item', 'score'"),
        ({"score": 4}, "no column '4'"),
        ({"score": 3, "rank": 3}, "not for both"),
        ({"rating": 3}, "unknown role"),
        ({"service": "user"}, "no column for user"),
    ],
)
def test_wrong_choices(read, columns, message):
    with pytest.raises(InputError, match=message):
        read("user,item,score\na,x,1\n", columns=columns)


def test_masked_padded_and_missing_scores_are_counted(read, caplog):
    caplog.set_level(logging.INFO, "fairseat")
    content = (
        "user,item,score,note\na,x,0.5,\na,y,-inf,\nb,x,-3.4028235e+38,\nb,-1,-3.403e38,\n"
        f"b,-1,,\nb,,{np.finfo(float).min},\nc,-1,2,\nc,x,NA,\n"
    )
    with pytest.raises(InputError, match=r"line 9: the score is missing.*read\.skip_missing: true"):
        read(content)
    assert read(content, skip_missing=True) == [["a", "x", 0.5], ["c", "-1", 2]]
    assert caplog.messages[0].endswith(
        "file: 3 users in 'user', 2 services in 'item', 2 scores from 0.5 to 2 in 'score'; skipped "
        "2 padded rows; skipped 3 masked rows; skipped 1 empty score; did not use 'note'."
    )


def test_quotes_escaped_with_backslashes(read):
    content = '"User-ID";"ISBN";"Book-Rating"\n"1";"01\\"";"8"\n"1";"\\"02";"0"\n'
    assert read(content, RATINGS) == [["1", '01"', 8], ["1", '"02', 0]]
    assert read('user,item,score\na,"C:\\",1\n') == [["a", "C:\\", 1]]


def test_formulas_need_their_results(read):
    book = workbook([["user", "item", "score", "note"], ["a", "x", "=1+1", "=2+2"]])
    empty = re.search(rb"<f>1\+1</f><v ?/>|<f>1\+1</f><v></v>", _sheet(book))[0]
    for unsaved in (book, edited(book, empty, b"<f>1+1</f><v>0</v>")):
        with pytest.raises(InputError, match="cell C2 holds a formula"):
            read(unsaved)
    assert read(edited(book, empty, b"<f>1+1</f><v>2</v>")) == [["a", "x", 2]]
    with pytest.raises(InputError, match="cell A1 holds a formula"):
        read(workbook([['="a"'], ["user"], ["b"]]), USERS, ["a", "b", "user"])


def _sheet(book):
    return zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet2.xml")


def test_numbers_that_a_workbook_cannot_hold(read, caplog):
    book = workbook([["user", "item", "score"], [1.23456789012345e18, "x", 77]])
    assert read(book) == [["1234567890123450000", "x", 77]]
    assert "rounded" in caplog.text
    with pytest.raises(InputError, match="cell C2: 'NaN'"):
        read(edited(book, b"<v>77<", b"<v>NaN<"))


@pytest.mark.parametrize(
    "content",
    [
        "user;item;score\na;x;\x1b[31m1,5\nb;x;1.5\n",
        "user,item,score\na,x,\x1b[31m\n",
        "\x1b[31m,b,c\n1,2,3\n",
        "\x1b[31m\n\x1b[31ma,x,1\n",
        "user,item,score,\x1b[31m\na,x,1,\n",
        {"\x1b[31m.csv": "user,item,score\na,x,\n"},
    ],
    ids=range(6),
)
def test_escapes_are_shown_escaped(read, caplog, content):
    caplog.set_level(logging.INFO, "fairseat")
    try:
        read(content)
        said = "".join(caplog.messages)
    except InputError as error:
        said = str(error)
    assert "\\x1b[31m" in said
    assert said.isprintable()
