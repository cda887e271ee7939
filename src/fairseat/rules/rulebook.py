"""The rules, together with the tables whose columns they name."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairseat.core.problem import Ranked
from fairseat.errors import InputError
from fairseat.rules.applying import apply_rules, places_of
from fairseat.rules.bounds import RuledRound
from fairseat.rules.columns import Columns, Table
from fairseat.rules.reading import MOST_CANDIDATES, Rules


class Rulebook(NamedTuple):
    rules: Rules
    # As for `Columns`.
    of_users: Sequence[Table]
    of_services: Sequence[Table]
    users_elsewhere: Sequence[Table] = ()
    services_elsewhere: Sequence[Table] = ()

    def apply(
        self,
        users: pd.Index,
        services: pd.Index,
        ranked: Ranked,
        capacities: np.ndarray,
        top_n: int,
    ) -> RuledRound:
        if (count := int((ranked.stops - ranked.starts).sum())) > MOST_CANDIDATES:
            raise InputError(
                f"a round with rules may have {MOST_CANDIDATES:,} scores, and this one has "
                f"{count:,}. Keep only each user's best services, or leave the rules out"
            )
        of_users = Columns("user", users, self.of_users, self.users_elsewhere)
        of_services = Columns("service", services, self.of_services, self.services_elsewhere)
        return apply_rules(self.rules, of_users, of_services, ranked, capacities, top_n)

    def places_wanted(self, users: pd.Index, top_n: int) -> np.ndarray:
        return places_of(self.rules, Columns("user", users, self.of_users), top_n)

    def digest(self) -> int:
        """Of what the rules say, and of what the services' columns say for them."""
        columns = (one.get(name) for one in self.of_services for name in sorted(self.rules.columns))
        cells = [sorted(column.items()) for column in columns if column is not None]
        return int(blake2b(repr((self.rules.text, cells)).encode(), digest_size=7).hexdigest(), 16)
