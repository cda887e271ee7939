"""Where a sheet's table begins. A row is a title or a header only on evidence."""

import re
import statistics
from dataclasses import replace
from functools import partial

from fairseat.errors import quoted
from fairseat.tables.grid import Column, Grid, Sheet, counted
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.inference.first_row import is_header
from fairseat.tables.layout import USERS, Wanted

TITLE_ROWS = 100


def grid_of(sheet: Sheet, request: Wanted) -> Grid:
    head, said = [row[: cell_kinds.WIDE] for row in sheet.head], request.options.header
    if said is not False and (stacked := _below_stacked_header(sheet, request)):
        return stacked
    if said is not False and (at := _named_row(head, request)) is not None:
        # In a list of users, a title directly above the header may be somebody's id.
        unsure = request.layout == USERS and at > 0 and any(head[at - 1])
        return grid_from(sheet, at, True, *_title_doubts(head[:at] if unsure else []))
    start = _first_row(head, request)
    header, doubt = (
        (said, "") if said is not None else is_header(replace(sheet, head=head), start, request)
    )
    doubts = [doubt] * bool(doubt) + ([] if header else _title_doubts(head[:start]))
    return grid_from(sheet, start, header, *doubts)


def _title_doubts(rows: list[list[str]]) -> list[str]:
    titles = [" ".join(row).strip() for row in rows if any(row) and not _comment(row)]
    return [
        f"took {counted(len(titles), 'line')} at the top for a title: {quoted(title)}"
        for title in titles[:1]
    ]


def grid_from(sheet: Sheet, start: int, header: bool, *doubts: str) -> Grid:
    """The table whose first row, its header or not, is `start`."""
    top = sheet.head[start] if start < len(sheet.head) else []
    rows = [row for row in sheet.head[start + header :] if any(row)]
    width = len(top) if header or not rows else max(len(top), _usual_width(rows))
    padded = [row[:width] + [""] * (width - len(row)) for row in rows]
    samples = map(list, zip(*padded, strict=True)) if rows else ([] for _ in range(width))
    columns = list(map(Column, top if header else [""] * width, samples))
    titles = sum(map(any, sheet.head[:start]))
    return Grid(
        sheet.where,
        columns,
        partial(sheet.load, start + header, width),
        typed_by_hand=True,
        decimal_comma=sheet.decimal_comma,
        notes=(f"skipped {counted(titles, 'line')} above the table",) if titles else (),
        doubts=doubts,
    )


def _below_stacked_header(sheet: Sheet, request: Wanted) -> Grid | None:
    """pandas heads some pivot tables with three rows: `,score,score`, `item,1,2` and `user,,`."""
    if len(request.ids) < 2 or len(sheet.head) < 4 or not all(sheet.head[:3]):
        return None
    values, labels, rows = sheet.head[:3]
    if values[0] or len(set(values) - {""}) != 1 or _width(labels) < 3 or _width(rows) != 1:
        return None
    if any(column_names.standing(rows[0], role) is not None for role in request.ids):
        head = [[], [], [rows[0], *labels[1:]], *sheet.head[3:]]
        return grid_from(replace(sheet, head=head), 2, True)
    return None


def _named_row(head: list[list[str]], request: Wanted) -> int | None:
    """The first row that names every role, unless there is data above it."""
    for at, row in enumerate(head[:TITLE_ROWS]):
        cells = [cell for cell in row if cell and not cell_kinds.number(cell)]
        if cells and _names_all(cells, request) and not _all_known(row, request):
            return at
        if _is_data(row, head[at + 1 : at + 4], request):
            break
    return None


def _names_all(cells: list[str], request: Wanted) -> bool:
    def names_it(cell: str, role: str) -> bool:
        if isinstance(chosen := request.options.columns.get(role), str):
            return column_names.plain(cell) == column_names.plain(chosen)
        best = column_names.standing(cell, role)
        if len(request.ids) == 1 and role in request.ids and best is None:
            best = column_names.stand_in(cell, role)
        if role == "score" and best is None:
            best = column_names.standing(cell, "rank")
        return best is not None

    found = [{cell for cell in cells if names_it(cell, role)} for role in request.layout.required]
    return all(found) and len(set().union(*found)) >= len(found)


def _all_known(row: list[str], request: Wanted) -> bool:
    """Whether a list of users has a user here, however much `guest` looks like a header."""
    cells = [cell for cell in row if cell]
    return request.layout == USERS and request.count_known(cells) == len(cells)


def _is_data(row: list[str], following: list[list[str]], request: Wanted) -> bool:
    if request.layout == USERS:
        if request.known is not None:
            return request.count_known([cell for cell in row if cell][:1]) > 0
        # With no ids to go by, only a blank line or a header such as `user` marks a title.
        later = [column_names.standing(cell, "user") for other in following for cell in other]
        return any(row) and all(map(any, following)) and 0 not in later
    # Lines such as `Exported,2024` are no table, so it takes several alike.
    widths = {_width(one) if _could_be_data(one, request) else 0 for one in [row, *following]}
    return len(widths) == 1 and 0 not in widths and len(request.layout.required) > 2


def _could_be_data(row: list[str], request: Wanted) -> bool:
    cells = [cell for cell in row if cell]
    enough = len(cells) >= len(request.layout.required)
    return enough and not _comment(row) and any(map(cell_kinds.number, cells[1:]))


def _comment(row: list[str]) -> bool:
    return bool(row) and bool(re.match(r"[#%]+( |$)", row[0]))


def _width(row: list[str]) -> int:
    return next((at for at in range(len(row), 0, -1) if row[at - 1]), 0) if any(row) else 0


def _usual_width(rows: list[list[str]]) -> int:
    return max(statistics.multimode(map(_width, rows)))


def _first_row(head: list[list[str]], request: Wanted) -> int:
    """The first row that is no title: one cell, a comment, or a short line above a blank one."""
    rows = [row for row in head if any(row)]
    width = _usual_width(rows) if rows else 0
    for at, row in enumerate(head[:TITLE_ROWS]):
        cells = [cell for cell in row if cell]
        below = [other for other in head[at + 1 :] if any(other)]
        if not cells:
            continue
        if not below:
            return at
        if request.layout == USERS:
            if any(head[at + 1]) or request.known is None or request.count_known(cells):
                return at
            continue
        if _comment(row) and not _names_columns(row, below):
            continue
        comes_again = any(other[0] == row[0] for other in below) and bool(row[0])
        set_apart = (
            not any(head[at + 1]) and _width(row) < width and not cell_kinds.number(cells[0])
        )
        if comes_again or width < 2 or request.count_known(cells[:1]):
            return at
        # A row such as `Who,Courses,,` only groups the names below it.
        words = not any(map(cell_kinds.number, cells + below[0]))
        groups = words and len(cells) < sum(map(bool, below[0])) and not row[-1]
        if len(cells) > 1 and not (set_apart or groups):
            return at
    return 0


def _names_columns(row: list[str], below: list[list[str]]) -> bool:
    """Whether a comment is the header, or a row whose id begins like one."""
    alike = not _comment(below[0]) and _width(row) == _width(below[0]) > 1
    return alike and len(row[0].split()) == 2
