"""Sums up the runs of the experiment `histories`, as means over the seeds with their intervals."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fairseat.paper.datasets.konsti.release import ALL_YEARS
from fairseat.replay.names import MEASURES
from fairseat.simulation.intervals import estimate

WAY = ["strategy", "fill"]
SIZES = ["rounds", "users", "users_in_two", "signups", "real_places", "real_places_counted"]
# Over the years these are means, weighted by the users. The other measures are counts, and add up.
AVERAGED = ["fairness_variance", "satisfaction", "satisfaction_worst_tenth"]


def tabulate_histories(
    runs: Sequence[dict[str, Any]], facts: Sequence[dict[str, Any]]
) -> pd.DataFrame:
    """A row for each history, way and fill, after those for all of Ropecon's years together."""
    about = pd.DataFrame(facts).set_index("dataset")
    about = about.reindex(columns=["top_n", *SIZES, "as_at_commit"])
    by_seed = pd.DataFrame(runs).drop(columns="by_round")
    if len(years := about[about["as_at_commit"].notna()]):
        together = years[SIZES].sum().to_dict() | {"as_at_commit": years["as_at_commit"].all()}
        about.loc[ALL_YEARS] = together | {"top_n": years["top_n"].max()}
        by_seed = pd.concat([_all_years(by_seed, years["users"]), by_seed])
    rows = []
    for key, own in by_seed.groupby(["dataset", *WAY], sort=False):
        row = dict(zip(["dataset", *WAY], key, strict=True)) | {"seeds": len(own)}
        for name in MEASURES:
            mean, low, high = estimate(own[name].to_numpy(float))
            row |= {name: mean, f"{name}_low": max(low, 0), f"{name}_high": high}
        rows.append(row)
    return pd.DataFrame(rows).join(about, on="dataset")


def _all_years(by_seed: pd.DataFrame, users: pd.Series) -> pd.DataFrame:
    runs = by_seed[by_seed["dataset"].isin(users.index)].copy()
    runs[AVERAGED] = runs[AVERAGED].mul(runs["dataset"].map(users / users.sum()), axis=0)
    runs["seed"] = runs.groupby(["dataset", *WAY]).cumcount()
    sums = runs.groupby([*WAY, "seed"], sort=False)[list(MEASURES)].sum()
    return sums.reset_index().assign(dataset=ALL_YEARS)
