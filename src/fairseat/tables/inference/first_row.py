"""Whether a table's first row is a header, when its names do not settle that."""

import re
from collections import Counter

from fairseat.errors import quoted
from fairseat.tables.grid import Sheet
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.layout import USERS, Wanted


def is_header(sheet: Sheet, start: int, request: Wanted) -> tuple[bool, str]:
    """The answer, and a warning if it is a guess."""
    if not any(map(any, sheet.head[start:])):
        return False, ""
    row, rows = sheet.head[start], [row for row in sheet.head[start + 1 :] if any(row)]
    below = [[one[at] if at < len(one) else "" for one in rows] for at in range(len(row))]
    header, sure = (True, True) if sheet.row_names else _judge(row, below, request)
    doubt = (
        f"took the line {quoted(','.join(row))} for {'a header' if header else 'data'}. "
        f"If it is not, say so with {request.how('header', not header)}"
    )
    return header, "" if sure else doubt


def _judge(row: list[str], below: list[list[str]], request: Wanted) -> tuple[bool, bool]:
    """Whether the row is a header, and whether that is certain."""
    numbers = [str(at + 1) for at in range(len(row))]
    by_name = any(str(one) not in numbers for one in request.options.columns.values())
    if by_name or request.options.shape in ("matrix", "transposed"):
        return True, True
    if column_names.made_up(row):
        return _judge_made_up(row, below, request)
    if request.layout == USERS:
        if request.count_known(row):
            return False, column_names.standing(row[0], "user") not in (0, 1)
        header = sum(map(any, below)) > 1 and any(map(request.count_known, below))
        return header, not header or not row[0]
    if request.count_known(row[:1]):
        return False, True
    if len({cell for cell in row if column_names.is_choice(cell)}) > 1:
        return True, True
    if any(map(cell_kinds.number, row)):
        return _judge_numbers(row, below, request) if len(request.ids) > 1 else (False, True)
    if any(cell and cell in cells for cell, cells in zip(row, below, strict=True)):
        return False, True
    # A word above the last column of numbers, which in data would be the value.
    over_numbers = [
        cell for cell, cells in zip(row, below, strict=True) if cell_kinds.numbers(cells)
    ]
    if over_numbers and not cell_kinds.missing(over_numbers[-1]):
        return True, True
    named = [cell for cell in row if any(_names_exactly(cell, role) for role in column_names.NAMES)]
    empty = not any(map(any, below))
    return (row[0] in named or len(named) > 1 or empty) and not cell_kinds.missing(row[-1]), True


def _names_exactly(cell: str, role: str) -> bool:
    best = column_names.standing(cell, role)
    return (best is not None and best < column_names.VAGUE) or column_names.stand_in(
        cell, "user"
    ) is not None


def _judge_numbers(row: list[str], below: list[list[str]], request: Wanted) -> tuple[bool, bool]:
    """Numbers in the first row are data, unless they are the ids of a matrix's columns."""
    corner, *labels = row
    labels = [label for label in labels if label]
    if len(labels) < 2 or len(request.options.columns) > 1 or request.options.shape == "rows":
        return False, True
    if (
        cell_kinds.number(corner)
        or not cell_kinds.distinct(labels)
        or not cell_kinds.distinct([corner, *below[0]])
    ):
        return "\\" in corner and not any("\\" in cell for cell in below[0]), True
    steps = re.split(r"\s*[\\/]\s*", corner)
    known = any(_names_exactly(step, role) for step in steps for role in request.ids)
    if known and (len(steps) > 1 or column_names.is_id(corner)):
        return True, True
    if len(row) <= len(request.layout.required + request.layout.optional):
        # `guest,1,5` is more likely a user's score than `user,1,2` is.
        header = (known or not corner) and cell_kinds.rising(labels)
        values = cell_kinds.fractions(below[1])
        return header and (
            values or column_names.standing(corner, "user") == 0
        ), values or not header
    cells = {cell for column in below[1:] for cell in column}
    apart = len(cells & set(labels)) < len(labels) / 2 and not cell_kinds.fractions(labels)
    return known or not corner or apart, known or not corner or not apart


def _judge_made_up(row: list[str], below: list[list[str]], request: Wanted) -> tuple[bool, bool]:
    """pandas writes the header 0,1,2 over unnamed columns, but that is also user 0's score."""
    if request.known is not None:
        return not request.count_known(row[:1]) or row[0] in below[0], True
    if not all(cell.isdecimal() for cell in row):
        return row[0] not in below[0], True
    if any(cells and not any(cell.isdecimal() for cell in cells) for cells in below):
        return True, True
    # In data, user 0 would have more rows, as the other users do.
    rows_each = Counter(below[0])
    return "0" not in rows_each and len(rows_each) < len(below[0]), False
