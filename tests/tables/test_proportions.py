"""The short cuts for blank lines and very wide tables change nothing that is read."""

import random

import numpy as np
import pandas as pd
import pytest

from fairseat.errors import InputError
from fairseat.tables.formats.lines import Lines
from fairseat.tables.inference import cell_kinds
from fairseat.tables.layout import SCORES
from fairseat.tables.read import read_table


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        (tmp_path / "table").write_bytes(text.encode())
        return read_table(tmp_path / "table", SCORES, **options)

    return run


@pytest.mark.parametrize("blank", ["\n", "\r\n", "\r", " \t\n", ",,\n", '"","",""\r\n'])
def test_a_run_of_blank_lines_is_passed_over_at_once(blank):
    lines = Lines(f"a,b\n{blank * 10_000}c,d\n".encode(), ",")
    assert list(lines.read()) == ["a,b\n", "c,d\n"]
    assert lines.skipped == 10_000


@pytest.mark.parametrize("delimiter", [",", "\t", "::", " "])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_rows_keep_their_lines_among_blank_ones(read, delimiter, end):
    rng, lines, numbers = random.Random(0), [delimiter.join(["user", "item", "score"])], []
    for user in range(20):
        lines.append(delimiter.join([f"u{user}", "s", "1"]))
        numbers.append(len(lines))
        lines += rng.choices(["", "  ", delimiter * 2], k=rng.choice([0, 1, 9, 40]))
    table = read(end.join(lines))
    assert list(table.frame["user"]) == [f"u{user}" for user in range(20)]
    assert [int(table.place(row).split()[-1]) for row in range(20)] == numbers


@pytest.mark.parametrize("blank", ["\n", "\r\n", "\r", ",,\n", " ;\r\n"])
@pytest.mark.parametrize("row", ["u,s,1", 'u, "s",1'])
def test_blank_lines_above_the_table(read, blank, row):
    table = read(f"{blank * 3000}user,item,score\n{row}\n")
    assert table.frame.to_numpy().tolist() == [["u", "s", 1]]
    assert table.place(0).endswith("line 3002")
    with pytest.raises(InputError, match="is empty"):
        read(blank * 3000)


def test_blank_lines_within_quotes_stay(read):
    gap = "\n,," * 30 + "\n"
    table = read(f'user,item,score\n"a{gap}b",s,1{gap}c,s,2\n')
    assert list(table.frame["user"]) == [f"a{gap}b", "c"]
    assert table.place(1).endswith("line 64")


@pytest.mark.parametrize(
    ("start", "fault"),
    [("user,item,score\nu,s,1", '"v,s,1'), ('{"user":"u","item":"s","score":1}', '{"user"}')],
)
def test_an_error_after_blank_lines_names_its_line(read, start, fault):
    text = start + "\n" * 500 + fault
    with pytest.raises(InputError, match=f"line {len(text.splitlines())}:"):
        read(text)


@pytest.mark.parametrize("corner", ["user", "service"])
def test_a_wide_matrix_gives_its_cells(read, corner):
    values = np.random.default_rng(0).integers(1, 99, (3, cell_kinds.WIDE + 50)) / 100
    values[1, -7] = np.nan
    matrix = pd.DataFrame(values, pd.Index(list("abc"), name=corner)).add_prefix("c")
    expected = list(matrix.stack().dropna().items())
    matrix.insert(cell_kinds.WIDE + 10, "remark", "words")
    matrix.insert(cell_kinds.WIDE + 20, "timestamp", 17)
    table = read(matrix.to_csv())
    ids = [table.frame[corner], table.frame["service" if corner == "user" else "user"]]
    assert list(zip(zip(*ids, strict=True), table.frame["score"], strict=True)) == expected
    assert table.place(len(expected) - 1).endswith(f"line 4, under 'c{cell_kinds.WIDE + 49}'")


def test_roles_are_found_far_into_a_wide_table(read):
    frame = pd.DataFrame(np.full((2, cell_kinds.WIDE + 50), 0.5)).add_prefix("f")
    frame.insert(0, "user", ["a", "b"])
    frame.insert(cell_kinds.WIDE + 10, "movieId", [7, 8])
    frame.insert(cell_kinds.WIDE + 20, "predicted rating", [3.5, 4.5])
    found = read(frame.to_csv(index=False)).frame
    assert found.to_numpy().tolist() == [["a", "7", 3.5], ["b", "8", 4.5]]
