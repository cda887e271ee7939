"""The paper's filter on a table of user, service, rating and, if known, time."""

import logging
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fairseat.errors import InputError

logger = logging.getLogger(__name__)

# The steps of each order: the sides that are counted, and then dropped, together.
ORDERS: dict[str, list[tuple[str, ...]]] = {
    "together": [("user", "service")],
    "users_first": [("user",), ("service",)],
    "services_first": [("service",), ("user",)],
}


def filter_ratings(
    ratings: pd.DataFrame,
    min_user_ratings: int,
    min_service_ratings: int,
    until_stable: bool,
    count_repeats: bool = False,
    order: str = "together",
) -> pd.DataFrame:
    """Each user's latest rating of a service, less the users and services with too few.

    Rows come back sorted by id, so the order of a file cannot change the predictions.
    """
    if "time" in ratings:
        ratings = ratings.sort_values("time", kind="stable", na_position="first")
    least = {"user": min_user_ratings, "service": min_service_ratings}
    considered = ratings if count_repeats else _latest(ratings)
    kept = _latest(_drop_sparse(considered, least, order, until_stable))
    if kept.empty:
        raise InputError(f"the filter leaves no ratings: {_cause(considered, least, until_stable)}")
    logger.info(
        "Kept %s of %s ratings, %s of %s users and %s of %s services.",
        *(f"{n:,}" for pair in zip(_sizes(kept), _sizes(ratings), strict=True) for n in pair),
    )
    return kept[["user", "service", "rating"]].sort_values(["user", "service"], ignore_index=True)


def count_readings(
    ratings: pd.DataFrame, min_user_ratings: int, min_service_ratings: int
) -> Iterator[dict[str, Any]]:
    """What each reading of the filter leaves. Where repeats count, they are among its ratings."""
    least = {"user": min_user_ratings, "service": min_service_ratings}
    numbered = pd.DataFrame({side: pd.factorize(ratings[side])[0] for side in least})
    # Repeated until stable, every order ends in the same place.
    ways = [*((order, False) for order in ORDERS), ("together", True)]
    for repeats, (order, until_stable) in product((False, True), ways):
        kept = _drop_sparse(numbered if repeats else _latest(numbered), least, order, until_stable)
        yield {"count_repeats": repeats, "order": order, "until_stable": until_stable} | dict(
            zip(("ratings", "users", "services"), _sizes(kept), strict=True)
        )


def _latest(ratings: pd.DataFrame) -> pd.DataFrame:
    return ratings.drop_duplicates(["user", "service"], keep="last")


def _sizes(ratings: pd.DataFrame) -> tuple[int, int, int]:
    return len(ratings), ratings["user"].nunique(), ratings["service"].nunique()


def _drop_sparse(
    kept: pd.DataFrame, least: dict[str, int], order: str, until_stable: bool
) -> pd.DataFrame:
    while True:
        before = len(kept)
        for sides in ORDERS[order]:
            enough = [kept.groupby(side)[side].transform("size") >= least[side] for side in sides]
            kept = kept[np.all(enough, axis=0)]
        if len(kept) == before or not until_stable:
            return kept


def _cause(considered: pd.DataFrame, least: dict[str, int], until_stable: bool) -> str:
    if considered.empty:
        return "there were none to begin with"
    causes = [
        f"min_{side}_ratings is {count}, but no {side} has more than {most}"
        for side, count in least.items()
        if (most := considered[side].value_counts().max()) < count
    ]
    limits = f"min_user_ratings = {least['user']}", f"min_service_ratings = {least['service']}"
    if not causes and _drop_sparse(considered, least, "together", False).empty:
        causes = [f"no user with {limits[0]} rated a service with {limits[1]}"]
    if not causes:
        how = "until_stable" if until_stable else "this order"
        causes = [f"with {how}, those who are dropped take the rest below {' or '.join(limits)}"]
    return "; ".join(causes) + ". Lower it under `filter`, or under `datasets` for this one alone"
