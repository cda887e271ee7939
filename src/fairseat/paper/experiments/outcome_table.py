"""Sums up the runs of the experiment `outcomes`, as means over the seeds."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from fairseat.simulation.intervals import estimate

KEYS = ["dataset", "strategy", "fill"]
WITH_INTERVAL = ("satisfaction", "satisfaction_worst_tenth")


def tabulate_outcomes(runs: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """A row for each data set, strategy and fill. The bounds have only two of the measures."""
    rows = []
    for key, own in pd.DataFrame(runs).groupby(KEYS, sort=False):
        row = dict(zip(KEYS, key, strict=True)) | {"seeds": len(own)}
        for name in own.columns.drop([*KEYS, "groups"]):
            row[name] = own[name].mean()
            if name in WITH_INTERVAL:
                _, row[f"{name}_low"], row[f"{name}_high"] = estimate(own[name].to_numpy())
        # Groups are compared after taking the mean, as chance widens the gap of a single seed.
        groups = pd.DataFrame(list(own["groups"].dropna())).mean()
        if len(groups) > 1:
            row |= {"lowest_group": groups.idxmin(), "lowest_group_satisfaction": groups.min()}
            row |= {"highest_group": groups.idxmax(), "group_gap": groups.max() - groups.min()}
        rows.append(row)
    table = pd.DataFrame(rows)
    about_groups = ["lowest_group", "lowest_group_satisfaction", "highest_group", "group_gap"]
    return table.reindex(columns=list(dict.fromkeys([*table, *about_groups])))
