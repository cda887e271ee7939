"""Matrices: a row for each user and a column for each service, or the other way round."""

import re
from collections import Counter

from fairseat.tables.grid import Column, Grid
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.inference.column_names import ROW_LABELS, Distance, fits, id_distance, is_id
from fairseat.tables.inference.roles import chosen_columns, column_distance, is_time, row_ids
from fairseat.tables.layout import RATINGS, SCORES, Interpretation, Wanted

# How Google Forms and Qualtrics head the columns of one question.
QUESTIONS = (r"(.*?) ?\[(.+)\]", r"((?:\S+ ){2,}?)- (.+)")
ID_WITHIN = 6  # The rows' ids are in one of so many first columns, or in the last.
FEW = 20  # columns, which speak for all of a matrix


def as_matrix(grid: Grid, wanted: Wanted, judged: list[int]) -> Interpretation | None:
    said, chosen = wanted.options.shape, chosen_columns(grid, wanted)
    if not said and (not grid.named or len(chosen) > 1 or chosen.keys() - set(wanted.ids)):
        return None
    turned = said == "transposed" or (not said and _has_services_in_rows(grid, chosen))
    role = "service" if turned else "user"
    ids = chosen[role] if role in chosen else _id_column(grid, role)
    asides = {ids, *(at for at in judged if not _holds_values(grid, at, role))}
    spread = [at for at in range(len(grid.columns)) if at not in asides]
    question, labels = _without_question(
        {at: grid.names[at] or str(count) for count, at in enumerate(spread, 1)}
    )
    if not labels or not (said or _is_evident(grid, wanted, ids, list(labels), role, judged)):
        return None
    asked = bool({"rank", "ranking", "order"} & set(column_names.words(question)))
    spelt = any(cell_kinds.ordinals(grid.samples[at]) for at in judged if at in labels)
    ranks = wanted.layout == SCORES and (wanted.options.ranks or asked or spelt)
    warnings = []
    if not said and role not in chosen and not _says_whose(grid.columns[ids], role):
        warnings.append(
            f"took this for a matrix with a row for each {role}. If it is not, say what it is, as "
            f"in {wanted.how('shape', 'matrix' if turned else 'transposed')}"
        )
    warnings += [
        f"left out {grid.label(at)}, which holds words where the matrix has numbers"
        for at in range(min(labels), max(labels))
        if at not in labels and at != ids and cell_kinds.words(grid.samples[at])
    ]
    shape = "transposed" if turned else "matrix"
    return Interpretation(grid, shape, {role: ids}, ranks, labels, warnings=warnings)


def _rows_name(column: Column) -> str:
    """A corner such as `Student \\ Project` names the rows first."""
    return re.split(r"\s*[\\/]\s*", column.name)[0]


def _says_whose(column: Column, role: str) -> bool:
    return id_distance(_rows_name(column), role) < Distance.NO_FIT


def _has_services_in_rows(grid: Grid, chosen: dict[str, int]) -> bool:
    if chosen:
        return "service" in chosen
    first, last = grid.columns[0], grid.columns[-1]  # Parquet has pandas' index last.
    if any(fits(_rows_name(one), "user") for one in (first, last)):
        return False
    named = column_distance(last, "service") <= Distance.LIKELY
    return (named and not cell_kinds.marks(last.sample)) or fits(_rows_name(first), "service")


def _id_column(grid: Grid, role: str) -> int:
    width = len(grid.columns)
    ends = sorted({*range(min(width, ID_WITHIN)), width - 1})
    named = [at for at in ends if _describes_row(grid.columns[at], role, at in (0, width - 1))]
    labels = [at for at in ends if ROW_LABELS.fullmatch(grid.names[at])]
    others = [at for at in ends if not is_time(grid.columns[at])]
    found = row_ids(grid, role, named)
    filled = [at for at in labels + others if any(grid.samples[at])]
    return (filled or [0])[0] if found is None else found


def _describes_row(column: Column, role: str, at_end: bool = False) -> bool:
    """`ID` and `Email` are no services, but `Player` in the midst of numbers may be one."""
    sure = is_id(column.name) or not cell_kinds.numbers(column.sample)
    return _says_whose(column, role) and (sure or (at_end and cell_kinds.distinct(column.sample)))


def _holds_values(grid: Grid, at: int, role: str) -> bool:
    column = grid.columns[at]
    if column.listed or is_time(column) or _describes_row(column, role):
        return False
    if grid.named and ROW_LABELS.fullmatch(column.name):
        return False
    return not cell_kinds.words(column.sample) or cell_kinds.ordinals(column.sample)


def _without_question(titles: dict[int, str]) -> tuple[str, dict[int, str]]:
    """Of `Year, Rank these [Yoga], Rank these [Chess]`, the question, and Yoga and Chess."""
    for pattern in QUESTIONS:
        matches = zip(titles, map(re.compile(pattern).fullmatch, titles.values()), strict=True)
        found = {at: match for at, match in matches if match}
        for question, count in Counter(match[1] for match in found.values()).most_common(1):
            if count > max(1, len(titles) / 2):
                return question, {at: one[2] for at, one in found.items() if one[1] == question}
    return "", titles


def _is_evident(
    grid: Grid, wanted: Wanted, ids: int, spread: list[int], role: str, judged: list[int]
) -> bool:
    """One row for each id, and several columns of like numbers, whose names are no roles."""
    corner, columns = grid.columns[ids], [grid.columns[at] for at in spread]
    if len(columns) < 2 or any(cell_kinds.times(column.sample) for column in columns[:FEW]):
        return False
    if column_names.made_up(grid.names):
        # `,0,1,2` is a matrix only if it cannot be users, services and values.
        most = len(wanted.layout.required + wanted.layout.optional)
        values = len(columns) > most or any(cell_kinds.fractions(one.sample) for one in columns[:2])
        return values and bool(ROW_LABELS.fullmatch(corner.name))
    if "\\" in corner.name or all(cell_kinds.number(column.name) for column in columns):
        return True
    others = [grid.columns[at] for at in judged if at != ids]
    telling = sum(_suggests_rows(column, wanted, role, len(columns)) for column in others)
    # Among many services, one in ten may be called like a role.
    if len(columns) < 10 * telling or not _on_one_scale(columns):
        return False
    rows = cell_kinds.filled(corner.sample)
    if _says_whose(corner, role):
        enough = len(columns) > 2 or wanted.layout != RATINGS
        return enough and len(set(rows)) > 0.6 * len(rows)  # Some may have answered twice.
    unnamed = bool(ROW_LABELS.fullmatch(corner.name))
    return cell_kinds.distinct(rows) and (cell_kinds.words(rows) if unnamed else len(columns) > 2)


def _suggests_rows(column: Column, wanted: Wanted, role: str, width: int) -> bool:
    """Whether a name is that of a role. Among several columns of marks, `Book` is a service."""
    if _says_whose(column, role):
        return False
    other = column_distance(column, "user" if role == "service" else "service")
    value = min(column_distance(column, one) for one in (wanted.layout.required[-1], "rank"))
    ends_in_id = column_names.words(column.name)[-1:] == ("id",)
    if ends_in_id or value <= Distance.POSSIBLE or other <= Distance.SURE:
        return True
    return other == Distance.LIKELY and (width < 3 or cell_kinds.words(column.sample))


def _on_one_scale(columns: list[Column]) -> bool:
    """Large whole numbers beside small ones are ids beside values."""
    large = [
        cell_kinds.mostly(re.compile(r"\d{4,}").fullmatch, one.sample) for one in columns[:FEW]
    ]
    return not any(large) or not any(cell_kinds.marks(one.sample) for one in columns[:FEW])
