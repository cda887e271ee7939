"""Checks of a table's whole content, for what was read correctly but cannot be what was meant."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError, quoted, shortened
from fairseat.tables.grid import SAMPLE_ROWS, counted
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import RATINGS, SCORES, Wanted
from fairseat.tables.values.parsing import Numbered
from fairseat.tables.values.rows import Rows

SPREADSHEET_ERROR = r"^(#(NAME\?|REF!|VALUE!|DIV/0!|N/A|NUM!|NULL!|SPILL!)|#¿NOMBRE\?|#NOME?\?)$"
ROUNDED_BY_SPREADSHEET = r"^\d([.,]\d+E\+\d+|([.,]\d+)?[eE]\+[12]\d)$"
SUMMARY_ROWS = ("total", "totals", "grand total", "sum", "average", "mean", "capacity")


def doubts_about(rows: Rows, plan: Interpretation, request: Wanted) -> Iterator[str]:
    """Warnings. What leaves no doubt raises InputError."""
    for role, ids in rows.ids.items():
        yield from _about_ids(rows, role, ids, plan.grid.in_memory)
    where = plan.grid.where
    if plan.shape in ("matrix", "transposed"):
        (role,) = plan.columns
        if (last := rows.ids[role].text[-1].as_py()).lower() in SUMMARY_ROWS:
            yield f"{where}: took the row {quoted(last)} for a {role}. If it is none, delete it"
        if plan.ranks and rows.values.min() == 0:
            yield f"{where}: took 0 for the best rank. If it means not ranked, leave it empty"
    if request.layout == RATINGS:
        yield from (f"{where}: {doubt}" for doubt in _about_ratings(rows, plan, request))
    elif request.layout == SCORES and not plan.ranks:
        yield from (f"{where}: {doubt}" for doubt in _about_scores(rows, plan, request))


def _about_ids(rows: Rows, role: str, ids: Numbered, in_memory: bool) -> Iterator[str]:
    def having(flags: pa.Array) -> np.ndarray:
        if not flags.true_count:
            return np.empty(0, int)
        return np.flatnonzero(flags.to_numpy(zero_copy_only=False)[ids.numbers])

    def matching(pattern: str, sign: bytes) -> np.ndarray:
        # A search of the bare bytes spares a million ids the pattern.
        if sign not in (ids.text.buffers()[2] or pa.py_buffer(b"")).to_pybytes():
            return np.empty(0, int)
        return having(pc.match_substring_regex(ids.text, pattern))

    if len(lost := matching(SPREADSHEET_ERROR, b"#")):
        destroyed = (
            f"{rows.place(lost[0])}: the {role} is {ids.text[ids.numbers[lost[0]]]} ({len(lost):,} "
            "such rows). A spreadsheet has destroyed these ids, as it does those that begin with - "
            "or =. Export the data again without it, or delete those rows"
        )
        if not in_memory:
            raise InputError(destroyed)
        yield destroyed
    rounded, by = matching(ROUNDED_BY_SPREADSHEET, b"+"), "a spreadsheet"
    if pa.types.is_floating(ids.own.type):
        exact = 2.0 ** (np.finfo(ids.own.type.to_pandas_dtype()).nmant + 1)
        rounded, by = having(pc.greater(pc.abs(ids.own.cast("float64")), exact)), "a float"
    for row in rounded[:1]:
        yield (
            f"{rows.place(row)}: the {role} {shortened(ids.text[ids.numbers[row]])} looks like a "
            f"long id that {by} has rounded ({counted(len(rounded), 'such row')}); different ids "
            "may have become one"
        )


def _are_times(values: np.ndarray) -> bool:
    ends = [f"{value:.0f}" for value in (values.min(), values.max())]
    days = all(len(end) == 8 and "1970" <= end[:4] <= "2100" and end[4:6] <= "12" for end in ends)
    return days or all(map(cell_kinds.EPOCH.fullmatch, ends))


def _about_ratings(rows: Rows, plan: Interpretation, request: Wanted) -> Iterator[str]:
    values, where = rows.values, plan.grid.where
    advice = f"If another column has the ratings, name it with {request.how_to_choose('rating')}"
    if values.min() == values.max():
        raise InputError(
            f"{where}: all ratings are equal ({values[0]:g}), so nothing can be predicted from "
            f"them. {advice}"
        )
    if _are_times(values):
        raise InputError(
            f"{where} holds no ratings: values such as {values[0]:.0f} are times. {advice}"
        )
    if plan.spread and (values == 0).mean() > 0.5:
        yield "most cells are 0, and count as ratings. If 0 means not rated, leave them empty"
    services = rows.ids["service"]
    if len(values) >= len(services.text) + 30:
        last = np.zeros(len(services.text))
        last[services.numbers] = values
        if (last[services.numbers] == values).all():
            yield f"each service has one rating throughout, as if it were its average. {advice}"


def _about_scores(rows: Rows, plan: Interpretation, request: Wanted) -> Iterator[str]:
    values, chosen = rows.values, "score" in request.options.columns
    at = plan.columns.get("score")
    called_rank = (
        at is not None and column_names.standing(plan.grid.columns[at].name, "rank") is not None
    )
    if (called_rank or not chosen) and _run_from_one(rows, plan):
        how = request.how("ranks") if at is None else request.how_to_choose("rank", at + 1)
        first = int(values.min())
        if (
            not chosen
            and at is not None
            and "pref" in column_names.plain(plan.grid.columns[at].name)
        ):
            raise InputError(
                f"{plan.grid.where}: each user's values in {plan.grid.label(at)} run {first} to k. "
                f"If {first} is best, say so with {how}; if the highest is, with "
                f"{request.how_to_choose('score', at + 1)}"
            )
        yield (
            f"each user's values run {first} to k, as ranks do, but were read as scores, where the "
            f"highest is best. If they are ranks, where {first} is best, say so with {how}"
        )
    if not chosen and cell_kinds.EPOCH.fullmatch(f"{values[0]:.0f}") and _are_times(values):
        yield (
            f"scores such as {values[0]:.0f} look like times. If another column has the scores, "
            f"name it with {request.how_to_choose('score')}"
        )
    if (lowest := values.min()) <= -9999 and np.median(values[:SAMPLE_ROWS]) > lowest / 1e3:
        yield (
            f"the score {lowest:g} at {rows.place(int(values.argmin()))} counts as a candidate's. "
            "If it rules the service out, write -inf"
        )


def _run_from_one(rows: Rows, plan: Interpretation) -> bool:
    """Whether each user's k values are 1 to k, or 0 to k - 1, in any order."""
    values, users = rows.values, rows.ids["user"].numbers
    head = values[:SAMPLE_ROWS]
    if (head % 1).any() or (first := values.min()) not in (0, 1) or values.max() < 2:
        return False
    counts = np.bincount(users)
    places = values - first
    if (places % 1).any() or (places >= counts[users]).any():
        return False
    taken = np.zeros(len(values), bool)
    taken[(np.cumsum(counts) - counts)[users] + places.astype(np.int64)] = True
    # Points such as 3, 2, 1, listed best first under the name `score`, are what they say.
    name = plan.grid.columns[plan.columns["score"]].name if "score" in plan.columns else ""
    falling = (np.diff(values)[users[1:] == users[:-1]] < 0).all()
    return bool(taken.all()) and not (column_names.standing(name, "score") == 0 and falling)
