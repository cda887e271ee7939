"""Which reading of the filter comes nearest to the paper's counts for its cities."""

import pandas as pd

from fairseat.paper.datasets.filtering import count_readings
from fairseat.paper.datasets.yelp.releases import PAPER_COUNTS

COUNTS = ["ratings", "users", "services"]


def compare_filters(
    dataset: str, ratings: pd.DataFrame, min_user_ratings: int, min_service_ratings: int
) -> pd.DataFrame:
    """`distance` is the mean relative difference of the three counts from the paper's."""
    table = pd.DataFrame(count_readings(ratings, min_user_ratings, min_service_ratings))
    table.insert(0, "dataset", dataset)
    paper = [f"paper_{name}" for name in COUNTS]
    table[paper] = [PAPER_COUNTS.get(dataset, {}).get(name, float("nan")) for name in paper]
    table["distance"] = abs(table[COUNTS].to_numpy() / table[paper].to_numpy() - 1).mean(axis=1)
    return table.assign(nearest=table["distance"] == table["distance"].min())
