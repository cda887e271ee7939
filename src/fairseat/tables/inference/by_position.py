"""Roles for columns without names: by their order, as long as their values bear it out."""

import re

from fairseat.errors import InputError, quoted
from fairseat.tables.grid import Grid, NoFit, counted
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.inference.roles import chosen_columns, listing
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import RATINGS, SCORES, Wanted

AMAZON_PRODUCT = re.compile(r"B0[0-9A-Z]{8}|\d{9}[\dX]")
AMAZON_REVIEWER = re.compile(r"A[0-9A-Z]{9,}")


def plan_by_position(grid: Grid, request: Wanted) -> Interpretation:
    chosen = chosen_columns(grid, request)
    layout = request.layout
    free = [
        at
        for at, column in enumerate(grid.columns)
        if at not in chosen.values()
        and (any(column.sample) or (column.name and not column.sample))
        and not (grid.named and column_names.ROW_LABELS.fullmatch(column.name))
    ]
    required = [role for role in layout.required if role not in chosen]
    optional = [role for role in layout.optional if role not in chosen]
    doubts: list[str] = []
    if not required:
        free = [at for at in free if len(free) == 1 and cell_kinds.times(grid.columns[at].sample)]
    elif layout == SCORES and _is_trec_run(grid):
        columns = {"user": 0, "service": 2, "score": 3 if request.options.ranks else 4} | chosen
        return Interpretation(grid, "rows", columns, request.options.ranks, by_name=False)
    elif len(free) > len(required) and _starts_with_row_numbers(grid, free, request):
        doubts.append(
            f"took {grid.label(free[0])} for row numbers. If it is not, choose the columns as in "
            f"{request.how_to_choose(layout.required[0], free[0] + 1)}"
        )
        free = free[1:]
    if required and not len(required) <= len(free) <= len(required + optional):
        raise NoFit(
            f"{grid.where} has {counted(len(free) + len(chosen), 'column')} and no header that "
            f"names them: it begins {listing(grid)}. Without a header the columns must be just "
            f"{', '.join(layout.required)}; or say which is which, as in "
            f"{request.how_to_choose(required[-1], 'NUMBER')}"
            + (f". A matrix takes {request.how('shape', 'matrix')}" if layout == SCORES else "")
        )
    guessed = dict(zip(required + optional, free, strict=False))
    doubts += _doubts(grid, request, guessed, chosen | guessed)
    return Interpretation(
        grid, "rows", chosen | guessed, request.options.ranks, tuple(doubts), by_name=False
    )


def _is_trec_run(grid: Grid) -> bool:
    """Query, the constant Q0, document, rank, score and the run's name."""
    samples = [column.sample for column in grid.columns]
    constant = len(samples) == 6 and {cell.upper() for cell in samples[1]} in ({"Q0"}, {"0"})
    return constant and cell_kinds.numbers(samples[3]) and cell_kinds.numbers(samples[4])


def _starts_with_row_numbers(grid: Grid, free: list[int], request: Wanted) -> bool:
    first, second, *_ = samples = [grid.columns[at].sample for at in free]
    if not all(map(str.isdecimal, first)) or not cell_kinds.distinct(first) or len(first) < 2:
        return False
    if len(request.ids) == 1:  # Services are often numbered 1, 2, 3 themselves.
        return cell_kinds.rising(first) and request.count_known(second) > request.count_known(first)
    if request.layout == RATINGS and len(free) == 4 and not request.options.columns:
        if cell_kinds.times(samples[3]) and not cell_kinds.words(samples[2]):
            return False
        if not cell_kinds.rising(first):
            raise InputError(
                f"{grid.where}: no value of its first column comes twice, and its last holds no "
                "times, so it may begin with row numbers. Say which column is which, as in "
                f"{request.how_to_choose('user', 2)}"
            )
    if request.layout == RATINGS:
        return cell_kinds.rising(first)
    return cell_kinds.row_numbers(first) and not cell_kinds.distinct(second)


def _doubts(
    grid: Grid, request: Wanted, guessed: dict[str, int], columns: dict[str, int]
) -> list[str]:
    """Refuse what the values rule out, and return what they only make doubtful."""
    sample = {role: grid.columns[at].sample for role, at in columns.items()}
    value, doubts = request.value, []

    def about(role: str, finding: str) -> str:
        example = quoted(next(iter(cell_kinds.filled(sample[role])), ""))
        return (
            f"{grid.label(columns[role])} would be the {role} by its position, but holds {finding}"
            f", such as {example}"
        )

    def advice(role: str) -> str:
        return f"Say which column is the {role} with {request.how_to_choose(role, 'NUMBER')}"

    if request.layout == RATINGS:
        for role in (role for role in guessed if role != "time"):
            finding = _no_ratings(role, sample[role], sample["rating"])
            if finding:
                raise InputError(
                    f"{grid.where} seems to hold no ratings: {about(role, finding)}. Clicks or "
                    f"purchases alone are none. If it does hold some, say where with "
                    f"{request.how_to_choose('rating', 'NUMBER')}"
                )
    if value and cell_kinds.words(sample[value]) and not cell_kinds.number(sample[value][0]):
        raise NoFit(f"{grid.where}: {about(value, 'no numbers')}. {advice(value)}")
    for role in request.ids if len(request.ids) > 1 else []:
        if (
            role in guessed
            and value
            and cell_kinds.fractions(sample[role])
            and not cell_kinds.fractions(sample[value])
        ):
            doubts.append(f"{about(role, 'fractions')}. {advice(role)}")
        elif role in guessed and value and cell_kinds.dates(sample[role]):
            doubts.append(f"{about(role, 'times')}. {advice(role)}")
    if "time" in guessed and not cell_kinds.times(sample["time"]):
        doubts.append(f"{about('time', 'what may be no times')}. {advice('rating')}")
    if (
        guessed.keys() >= {"user", "service"}
        and cell_kinds.mostly(AMAZON_PRODUCT.fullmatch, sample["user"])
        and cell_kinds.mostly(AMAZON_REVIEWER.fullmatch, sample["service"])
    ):
        doubts.append(
            f"{about('user', 'what look like product codes')}. If the services come first, "
            f"say {request.how_to_choose('user', columns['service'] + 1)}"
        )
    return doubts


def _no_ratings(role: str, cells: list[str], ratings: list[str]) -> str | None:
    # Days that come up again and again, with marks beside them, may be the services.
    slots = cell_kinds.marks(ratings) and len(set(cells)) < 0.9 * len(cells)
    if cell_kinds.times(cells) if role == "rating" else cell_kinds.dates(cells) and not slots:
        return "times"
    if role == "rating" and cells and all(re.fullmatch(r"[1-9]\d{4,}", cell) for cell in cells):
        return "what look like ids"
    if role == "service" and len(cells) > 2 and set(cells) in ({"0"}, {"Q0"}):
        return "one value throughout"
    return None
