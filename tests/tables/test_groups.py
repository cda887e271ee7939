"""Tables of groups and priorities, whose cells may be empty."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from fairseat import InputError
from fairseat.tables.frames import frame_rows
from fairseat.tables.layout import GROUPS, PRIORITIES
from tests.support.tables import short_ids, workbook

KNOWN = ["ann", "bo", "cy"]
FORM = (
    "ID,Start time,Email,1st choice,Group,Priority\n1,2026-05-04 10:00,ann,Judo,007,2\n"
    "2,2026-05-04 10:05,bo,Judo,,\n3,2026-05-04 10:09,cy,Choir,NA,0.5\n"
)


def with_none(rows):
    return [[None if pd.isna(cell) else cell for cell in row] for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        FORM,
        "ann,007\nbo,\ncy,NA\n",
        "Wer;Klasse\nann;007\nbo; \ncy;NA\n",
        "student,house\nann,007\nbo\ncy,NA\n",
        '{"ann": "007", "bo": null, "cy": "NA"}',
        workbook([["Name", "Year group"], ["ann", "007"], ["bo"], ["cy", "NA"]]),
    ],
    ids=short_ids,
)
def test_groups_are_text(read, content):
    assert with_none(read(content, GROUPS, KNOWN)) == [["ann", "007"], ["bo", None], ["cy", "NA"]]


@pytest.mark.parametrize(
    "content", [FORM, "ann,2\nbo,NA\ncy,0.5\n", "Wer;Punkte\nann;2\nbo;\ncy;0,5\n"], ids=short_ids
)
def test_priorities_are_numbers(read, content):
    assert with_none(read(content, PRIORITIES, KNOWN)) == [["ann", 2], ["bo", None], ["cy", 0.5]]


def test_a_priority_that_is_no_number_is_refused(read):
    with pytest.raises(InputError, match="line 3: the priority 'high' is not a finite number"):
        read("user,priority\nann,1\nbo,high\n", PRIORITIES, KNOWN)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("name", ["user", "Name"])
def test_one_table_in_memory_holds_both(make, name):
    table = make({name: KNOWN, "group": ["007", None, ""], "priority": [2.0, None, 0.5]})
    known = pa.array(KNOWN)
    assert list(frame_rows(table, GROUPS, known)[0].values) == ["007", None, None]
    np.testing.assert_equal(frame_rows(table, PRIORITIES, known)[0].values, [2, np.nan, 0.5])
