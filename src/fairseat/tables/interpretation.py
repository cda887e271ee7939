"""How a grid is to be read."""

from dataclasses import dataclass, field

from fairseat.tables.grid import Grid


@dataclass(frozen=True)
class Interpretation:
    grid: Grid
    shape: str
    columns: dict[str, int]  # by role
    ranks: bool = False  # whether the values are ranks, or follow from the order of the services
    doubts: tuple[str, ...] = ()
    spread: dict[int, str] = field(default_factory=dict)  # a matrix's ids, or a form's ranks
    paired: list[int] = field(default_factory=list)  # the score that goes with each choice
    by_name: bool = True
