"""Which columns of a very wide grid are worth judging one by one."""

import re

from fairseat.tables.grid import Grid
from fairseat.tables.inference import cell_kinds, column_names

PLAIN_CELL = r"(?:-?\d++(?:[.,]\d++)?+(?:e[-+]?\d++)?+|nan?|null|)"
PLAIN_CELLS = re.compile(rf"{PLAIN_CELL}(?:\0{PLAIN_CELL})*+", re.IGNORECASE)


def columns_to_judge(grid: Grid) -> list[int]:
    """The others hold bare numbers under a name that says nothing, as in the body of a matrix."""
    return [
        at
        for at, (name, sample, listed, nested) in enumerate(grid.columns)
        if at < cell_kinds.WIDE
        or listed
        or nested
        or column_names.may_tell(name)
        or not PLAIN_CELLS.fullmatch("\0".join(sample))
    ]
