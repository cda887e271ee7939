"""The second part of `arrivals`: whole lists for users who come one at a time."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import pandas as pd

from fairseat.core.problem import Ranked, Wishes
from fairseat.core.satisfaction import worst_tenth
from fairseat.defaults import DEFAULT_FILL
from fairseat.paper.experiments.arrivals import SHARES
from fairseat.paper.experiments.baselines import with_interval
from fairseat.paper.experiments.design import SATISFACTIONS, SERVE_EVEN
from fairseat.simulation.arrivals import arrive
from fairseat.simulation.intervals import estimate, ratio
from fairseat.simulation.lists import play_lists
from fairseat.simulation.rounds import attendance
from fairseat.simulation.served_lists import play_filled_arrivals
from fairseat.strategies import EVEN

# Serving whole lists is slow, so only the harder order is played.
ORDER = "habitual"
CASE = ["dataset", "capacities", "active_share", "order"]


def run_filled_arrivals(
    by_seed: Iterable[tuple[Ranked, Wishes]], way: str, rounds: int
) -> Iterator[dict[str, Any]]:
    """`way` is one of `FILLED_ARRIVALS`."""
    for (seed, (ranked, wishes)), share in product(enumerate(by_seed), SHARES):
        users = len(ranked.starts)
        present = list(attendance(users, share, rounds, seed))
        if way == EVEN:
            played = play_lists(ranked, wishes, EVEN, DEFAULT_FILL, present, seed)
        else:
            orders = arrive(present, users, ORDER, seed)
            played = play_filled_arrivals(ranked, wishes, way == SERVE_EVEN, orders, seed)
        (last,) = deque(played, maxlen=1)
        if len(received := last.accounts.received.counted_means()):
            measures = received.mean(), worst_tenth(received), received.min()
            case = {"active_share": share, "order": ORDER, "strategy": way}
            yield case | dict(zip(SATISFACTIONS, measures, strict=True))


def against_whole_rounds(runs: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """A row for each case and way, beside whole rounds of `even`. Runs come seed after seed."""
    rows = []
    for case, alike in pd.DataFrame(runs).groupby(CASE, sort=False):
        whole = alike[alike["strategy"] == EVEN]
        for way, own in alike.groupby("strategy", sort=False):
            row = dict(zip(CASE, case, strict=True)) | {"strategy": way}
            for name in SATISFACTIONS:
                row |= with_interval(name, estimate(own[name].to_numpy()))
                row[f"{name}_over_even"] = ratio(own[name].to_numpy(), whole[name].to_numpy()).mean
            rows.append(row)
    return pd.DataFrame(rows)
