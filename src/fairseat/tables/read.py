"""The reader's front door."""

import logging
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairseat.errors import InputError
from fairseat.ids.text import as_arrow
from fairseat.tables.containers.unpacking import name_of, parts_of
from fairseat.tables.formats.detect import plan_parts
from fairseat.tables.grid import Place
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import USERS, Layout, Wanted
from fairseat.tables.options import Options
from fairseat.tables.values.checks import doubts_about
from fairseat.tables.values.reshape import entries_of
from fairseat.tables.values.rows import Rows, rows_of
from fairseat.tables.values.summary import summary

logger = logging.getLogger(__name__)


class Table(NamedTuple):
    frame: pd.DataFrame  # ids and times as text, numbers as floats
    place: Place


def read_table(
    path: Path,
    layout: Layout,
    encoding: str | None = None,
    decimal: str | None = None,
    known: pd.Index | None = None,
    **options: Any,
) -> Table:
    """`known` are the ids that have scores, by which a table of capacities or users is judged."""
    ids = None if known is None else as_arrow(known)
    rows = read_rows(path, Wanted.of(layout, Options(encoding, decimal, **options), ids))
    columns = {role: ids.text.take(ids.numbers).to_pandas() for role, ids in rows.ids.items()}
    if layout != USERS:
        columns[layout.required[-1]] = rows.values
    if rows.time is not None:
        columns["time"] = rows.time.to_pandas()
    return Table(pd.DataFrame(columns, copy=False), rows.place)


def read_rows(path: Path, request: Wanted) -> Rows:
    return follow(plan_parts(name_of(path), parts_of(path, request), request), request)


def follow(plan: Interpretation, request: Wanted) -> Rows:
    """Read the whole table as planned, and say how it was read. Ranks come back as scores."""
    where = plan.grid.where
    entries = entries_of(plan, request)
    rows = rows_of(entries, plan, request)
    notes = [*plan.grid.notes, *entries.notes, *rows.notes]
    if not len(rows) and request.layout != USERS:  # It may be that nobody came today.
        if rows.notes or plan.shape != "rows":
            raise InputError(
                f"{where} has no {request.layout.name}: {', '.join(notes) or 'no rows'}"
            )
        raise InputError(f"{where} has a header but no rows")
    if plan.ranks and rows.values.min() == 0:
        notes.append("rank 0 is the best")
    logger.info("%s", summary(rows, plan, request, notes))
    if not len(rows) and not plan.grid.in_memory:
        logger.warning("Warning: %s names no users, so this round is empty.", where)
    for doubt in (*plan.grid.doubts, *plan.doubts, *entries.doubts):
        logger.warning("%s: %s.", where, doubt)
    for doubt in doubts_about(rows, plan, request):
        logger.warning("%s.", doubt)
    if plan.ranks:
        rows.values = _scores_from_ranks(rows)
    return rows


def _scores_from_ranks(rows: Rows) -> np.ndarray:
    """1 / rank: positive, and the same however long a user's list is."""
    ranks, users = rows.values, rows.ids["user"].numbers
    lowest = int(ranks.argmin())
    if ranks[lowest] >= 1:
        return 1 / ranks
    zeros = np.bincount(users, ranks == 0)[users]
    if ranks[lowest] == 0 and (zeros == 1).all():
        return 1 / (ranks + 1)
    raise InputError(
        f"{rows.place(lowest)}: the rank is {ranks[lowest]:g}, but ranks count from 1, or for "
        "every user from 0. Leave out the services that a user has not ranked"
    )
