"""What is asked of a table: the roles that it must fill, and what its owner has said about it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError, require_choice
from fairseat.tables.options import SHAPES, Options

ID_ROLES = ("user", "service")


class Layout(NamedTuple):
    name: str
    required: tuple[str, ...]  # the ids, and then the role that holds numbers, if any
    optional: tuple[str, ...] = ()


RATINGS = Layout("ratings", ("user", "service", "rating"), ("time",))
SCORES = Layout("scores", ("user", "service", "score"))
CAPACITIES = Layout("capacities", ("service", "capacity"))
USERS = Layout("users", ("user",))


@dataclass(frozen=True)
class Wanted:
    layout: Layout
    options: Options
    known: pa.Array | None = None  # for capacities and users: the ids that have scores

    @classmethod
    def of(cls, layout: Layout, options: Options, known: pa.Array | None = None) -> Self:
        """Checked, and with a column chosen as `rank` turned into a score that is a rank."""
        columns = dict(options.columns or {})
        roles = layout.required + layout.optional + (("rank",) if layout == SCORES else ())
        for role in columns:
            require_choice(f"role in a table of {layout.name}", role, roles)
        if "rank" in columns:
            if "score" in columns:
                raise InputError("choose a column for either the score or the rank, not for both")
            columns["score"] = columns.pop("rank")
            options = replace(options, ranks=True)
        if options.shape is not None:
            require_choice("shape", options.shape, SHAPES)
        if layout != SCORES and (options.ranks or options.shape == "choices"):
            raise InputError(f"ranks and choices can stand for scores, but not for {layout.name}")
        return cls(layout, replace(options, columns=columns), known)

    @property
    def ids(self) -> list[str]:
        return [role for role in self.layout.required if role in ID_ROLES]

    @property
    def value(self) -> str | None:
        """The role that holds numbers."""
        return None if self.layout == USERS else self.layout.required[-1]

    def how(self, option: str, value: object = True) -> str:
        return self.options.spell(self.layout.name, option, value)

    def how_to_choose(self, role: str, column: object = "NAME_OR_NUMBER") -> str:
        return self.options.spell(self.layout.name, "columns", column, role)

    def count_known(self, cells: list[str]) -> int:
        """How many of the ids that have scores are among these cells."""
        if self.known is None or not cells:
            return 0
        return pc.is_in(self.known, pa.array(cells, self.known.type)).true_count
