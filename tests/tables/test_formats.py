import datetime
import gzip
import json

import pandas as pd
import pytest

from fairseat import InputError
from fairseat.tables import grid
from fairseat.tables.layout import CAPACITIES, USERS
from fairseat.tables.write import renderer_for
from tests.support.tables import short_ids, warnings_in, workbook

NAMES = ["user", "service", "score"]
ROWS = [["007", "café", 4.5], ["NA", "1e5", -2.0], ["-abc", "null", 0.125], ["7", "café", 3.0]]
FRAME = pd.DataFrame(ROWS, columns=NAMES)
CSV = FRAME.to_csv(index=False)
BODY = CSV.partition("\n")[2]


SAVED_AS = {
    "clean": CSV,
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": CSV.encode("utf-16-be"),
    "windows": CSV.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CSV.replace("\n", "\r"),
    "semicolons": FRAME.to_csv(index=False, sep=";", decimal=","),
    "declared delimiter": "sep=:\n" + FRAME.to_csv(index=False, sep=":"),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=",", quoting=1),
    "title": "Scores, week 3\n\n" + CSV,
    "empty rows": CSV.replace("\n", "\n,,\n\n"),
    "padded": CSV.replace(",", " , "),
    "usual names": "userID,Business_Id,STARS\n" + BODY,
    "index and other order": FRAME[NAMES[::-1]].to_csv(),
    "no header": BODY,
    "no header, semicolons": FRAME.to_csv(index=False, header=False, sep=";", decimal=","),
    "gzip": gzip.compress(CSV.encode()),
    "json lines": "\n\n".join(json.dumps(dict(zip(NAMES, row, strict=True))) for row in ROWS),
    "parquet": FRAME.to_parquet(),
    "parquet of categories": FRAME.astype({"user": "category"}).to_parquet(),
    "xlsx": workbook([["Notes"]], [["Scores"], [], ["User", "placeID", "Score"], *ROWS, []]),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_every_way_of_saving_reads_alike(read, way):
    assert read(SAVED_AS[way]) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "file is empty"),
        ("user,item,score\n", "no rows"),
        ("a,b,c\n1,2,3\n", "no column for user .* among 'a', 'b', 'c'"),
        ("user,item,business,score\n1,2,3,4\n", "'item', 'business' could be the service"),
        (CSV + "a,b,high\n", "line 6: the score 'high' is not"),
        ("Title\n\n" + CSV + "\na,b,\n", "line 9: the score is missing"),
        (CSV + "a,,1\n", "line 6: the service is missing"),
        (CSV + "a,b,4,5\n", "line 6: 4 fields"),
        (CSV + "a,b,inf\n", "line 6: .* not a finite"),
        ('user,item,score,note\na,b,1,"oops\nc,d,2,x\n', "line 2: a quote is not closed"),
        ('user,item,score,note\na,b,1,"oops\nc,d,2,"x\n', "line 2: a quote is not closed"),
        (CSV + "#NAME?,a,1\n#NAME?,b,1\n", r"line 6: the user is #NAME\? \(2 such rows"),
        (workbook([NAMES, ["#NAME?", "a", 1]]), r"row 2: the user is #NAME\?"),
        (workbook([NAMES, [datetime.date(2020, 3, 1), "a", 1]]), "row 2: .* into the date"),
        (workbook([NAMES, *ROWS], [NAMES, *ROWS]), "each of the sheets"),
        ("user;item;score\na;b;1,5\na;c;1.5\n", "line 3: .* another decimal mark"),
        ("user\titem\tscore\na\tb\t1,234\n", "line 2: .* ambiguous"),
        (CSV.encode() + b"\xe9,a,1\n", "line 6: not UTF-8"),
        ('{"user": 1, "item": 2, "score": 3}\n{"user": 1, "it', "line 2: .*truncated"),
        ('{"user": 1, "item": 2, "score": 3}\n{"other": 1}', "line 2: the user is missing"),
        (SAVED_AS["gzip"][:-9], "gzip file is cut short"),
        (SAVED_AS["parquet"][:-9], "Parquet file is cut short"),
        (SAVED_AS["xlsx"][:-90], "not a readable xlsx"),
        (bytes(range(256)), "binary data"),
    ],
    ids=short_ids,
)
def test_bad_files_name_the_place_and_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_another_code_page_is_flagged_and_can_be_set(read, caplog):
    content = b"user\n" + "Жюли".encode("cp1251")
    assert read(content, USERS, encoding="cp1251") == [["Жюли"]]
    assert not warnings_in(caplog)
    read(content, USERS)
    assert "read as Windows-1252" in caplog.text


def test_thousands_in_capacities(read):
    content = "service;capacity\na;1.200\nb;Unlimited\n"
    with pytest.raises(InputError, match=r"line 2: the capacity 1\.200 is ambiguous"):
        read(content, CAPACITIES)
    assert read(content, CAPACITIES, decimal=",") == [["a", 1200], ["b", float("inf")]]
    assert read("a\t1 200\n", CAPACITIES) == [["a", 1200]]


def test_numbers_as_ids(read):
    frame = pd.DataFrame({"user": [2**60 + 1], "service": [7.0], "score": [1]})
    assert read(frame.to_parquet()) == [[str(2**60 + 1), "7", 1]]
    assert read('{"user": 1e5, "item": 7, "score": 1}') == [["1e5", "7", 1]]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_limit(read, monkeypatch, pack):
    monkeypatch.setattr(grid, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="size limit"):
        read(pack((CSV + BODY * 100).encode()))


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.csv.gz", "a.jsonl", "a.parquet", "a.xlsx"])
def test_what_is_written_reads_back(read, tmp_path, name):
    rows = [*ROWS, ["=1+1", 'say "hi",\n\tthen go', 1.0]]
    assert read(renderer_for(tmp_path / name)(pd.DataFrame(rows, columns=NAMES))) == rows
