"""A data set's capacities, whether it came as ratings or as scores."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from fairseat.paper.datasets.capacity_rules import draw_capacities

logger = logging.getLogger(__name__)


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
