"""The settings by which rounds are decided, checked."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from fairseat import strategies
from fairseat.defaults import FILLS
from fairseat.errors import InputError, require_choice, require_whole
from fairseat.inputs.traits import ByUser, Traits, read_groups, read_priorities
from fairseat.rules.reading import Rules


@dataclass(frozen=True, eq=False)
class Policy:
    strategy: str
    top_n: int
    fill: str
    seed: int
    traits: Traits = field(default_factory=Traits)
    rules: Rules | None = None

    def __post_init__(self) -> None:
        require_choice("fill", self.fill, FILLS)
        require_choice("strategy", self.strategy, strategies.NAMES)
        for name, least in (("top_n", 1), ("seed", 0)):
            object.__setattr__(self, name, require_whole(name, getattr(self, name), least))
        if self.rules:
            self._require_even("rules")

    def with_traits(
        self,
        users: pd.Index,
        groups: ByUser | None,
        priorities: ByUser | None,
        options_for: Callable[[str], dict[str, Any]] = lambda _: {},
    ) -> tuple[Self, list[str]]:
        """Reads any groups and priorities that are given. `users` are those who have scores."""
        traits = self.traits
        warnings: list[str] = []
        tables = ("groups", groups, read_groups), ("priorities", priorities, read_priorities)
        for name, given, read in tables:
            if given is None:
                continue
            self._require_even(name)
            options = options_for(name) | {"other_columns": bool(self.rules)}
            values, found, others = read(given, users, **options)
            columns = {**traits.columns, **({name: others} if others else {})}
            traits, warnings = traits._replace(**{name: values}, columns=columns), warnings + found
        return replace(self, traits=traits), warnings

    def _require_even(self, what: str) -> None:
        if not strategies.chooses_lists(self.strategy):
            raise InputError(
                f"{what} need the strategy 'even': {self.strategy!r} cannot honour them"
            )
