"""Capacities from a file, or by rule for services that came with ratings alone."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairseat.core.seeding import stream
from fairseat.inputs.capacities import read_capacities

READING_KEYS = ("encoding", "decimal", "header", "sheet", "columns")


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
            options = {key: rule[key] for key in READING_KEYS if key in rule}
            seats = read_capacities(Path(rule["file"]), received.index, **options).of(
                received.index
            )
    return np.tile(seats.astype(np.int64), (seeds, 1))
