"""Gives a data set's services their capacities: by a rule, from a file, or as supplied."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairseat.core.seeding import stream
from fairseat.inputs.capacities import read_capacities

logger = logging.getLogger(__name__)


def draw_capacities(ratings: pd.DataFrame, rule: dict[str, Any], seeds: int) -> np.ndarray:
    """Seeds x services, with services in the order of their ids."""
    received = ratings.groupby("service").size()
    match rule["rule"]:
        case "uniform":
            streams = (stream(seed, "capacities") for seed in range(seeds))
            ends = rule["low"], rule["high"]
            return np.array([rng.integers(*ends, len(received), endpoint=True) for rng in streams])
        case "constant":
            seats = np.full(len(received), rule["seats"])
        case "proportional":
            seats = np.maximum(1, np.rint(received.to_numpy() * rule["seats_per_rating"]))
        case _:
            options = {key: value for key, value in rule.items() if key not in ("rule", "file")}
            given = read_capacities(Path(rule["file"]), received.index, **options)
            seats = given.of(received.index)
    return np.tile(seats.astype(np.int64), (seeds, 1))


def capacities_by_seed(path: str, rules: list[dict[str, Any]], seeds: int) -> list[np.ndarray]:
    """Seeds x services for each rule. `path` holds ratings, or else a row for each service."""
    table, by_rule = pd.read_parquet(path), []
    for rule in rules:
        if rule["rule"] == "supplied":
            seats = np.tile(table["capacity"], (seeds, 1))
        else:
            seats = draw_capacities(table, rule, seeds)
            if "rating" not in table:  # From the order of the ids back to that of the rows.
                seats = seats[:, pd.factorize(table["service"], sort=True)[0]]
        logger.info(
            "The rule %r gives %d services from %d to %d seats.",
            *(rule["rule"], seats.shape[1], seats.min(), seats.max()),
        )
        by_rule.append(np.ascontiguousarray(seats))
    return by_rule
