"""The line that tells how a table was read."""

import numpy as np

from fairseat.errors import quoted
from fairseat.tables.grid import counted
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import CAPACITIES, Wanted
from fairseat.tables.values.rows import Rows

SHAPES = {"matrix": " as a matrix", "transposed": " as a matrix", "choices": " as a form"}


def summary(rows: Rows, plan: Interpretation, request: Wanted, notes: list[str]) -> str:
    grid = plan.grid
    spread = list(plan.spread)
    across = " to ".join(map(grid.label, dict.fromkeys(spread[:1] + spread[-1:])))

    def source(role: str) -> str:
        if role in plan.columns:
            return f"in {grid.label(plan.columns[role])}"
        if role == "score" and plan.ranks and plan.shape in ("lists", "choices"):
            return "by their order"
        if role == "score" and plan.paired:
            return f"in {grid.label(plan.paired[0])} and the like"
        in_header = role in request.ids and plan.shape != "choices"
        return "in the header" if in_header else f"under {across}"

    parts = []
    for role, ids in rows.ids.items():
        example = "" if plan.by_name or not len(ids.text) else f" (such as {quoted(ids.text[0])})"
        parts.append(f"{counted(len(ids.text), role)} {source(role)}{example}")
    if request.value:
        noun = "rank" if plan.ranks else request.value
        amount = "capacities" if request.layout == CAPACITIES else counted(len(rows), noun)
        parts.append(f"{amount} {_range(rows.values)} {source(request.value)}")
    if "time" in plan.columns:
        parts.append(f"times {source('time')}")

    used = {*plan.columns.values(), *plan.spread, *plan.paired}
    unused = [
        grid.label(at)
        for at, column in enumerate(grid.columns)
        if at not in used and (column.name or any(column.sample))
    ]
    if unused:
        more = f" and {len(unused) - 4:,} more" * (len(unused) > 4)
        notes = [*notes, f"did not use {', '.join(unused[:4])}{more}"]
    return (
        f"Read {grid.where}{SHAPES.get(plan.shape, '')}: {'; '.join([', '.join(parts), *notes])}."
    )


def _range(values: np.ndarray) -> str:
    low, high = (f"{value:.7g}" for value in (values.min(), values.max()))
    return f"of {low}" if low == high else f"from {low} to {high}"
