"""The paper's filter on a table of user, service, rating and, if known, time."""

import pandas as pd

from fairseat.errors import InputError


def filter_ratings(
    ratings: pd.DataFrame, min_user_ratings: int, min_service_ratings: int, until_stable: bool
) -> pd.DataFrame:
    """Each user's latest rating of a service, less the users and services with too few.

    Rows come back sorted by id, so the order of a file cannot change the predictions.
    """
    if "time" in ratings:
        ratings = ratings.sort_values("time", kind="stable", na_position="first")
    kept = ratings.drop_duplicates(["user", "service"], keep="last")
    while True:
        by_user = kept.groupby("user")["rating"].transform("size")
        by_service = kept.groupby("service")["rating"].transform("size")
        enough = (by_user >= min_user_ratings) & (by_service >= min_service_ratings)
        if not enough.any():
            cause = _cause(by_user, by_service, min_user_ratings, min_service_ratings)
            stage = "" if len(kept) == len(ratings) or not until_stable else "with until_stable, "
            raise InputError(f"the filter leaves no ratings: {stage}{cause}")
        kept = kept[enough]
        if enough.all() or not until_stable:
            return kept[["user", "service", "rating"]].sort_values(
                ["user", "service"], ignore_index=True
            )


def _cause(by_user: pd.Series, by_service: pd.Series, min_user: int, min_service: int) -> str:
    if by_user.empty:
        return "there were none to begin with"
    causes = [
        f"min_{side}_ratings is {least}, but no {side} has more than {counts.max()}"
        for side, counts, least in [
            ("user", by_user, min_user),
            ("service", by_service, min_service),
        ]
        if counts.max() < least
    ] or [
        f"no user with min_user_ratings = {min_user} rated a service with "
        f"min_service_ratings = {min_service}"
    ]
    return "; ".join(causes) + ". Lower it under `filter`, or under `datasets` for this one alone"
