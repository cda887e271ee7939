"""The files that `recommend` and `compare` share."""

from argparse import Namespace

import numpy as np

from fairseat.daily.capacities import check_capacities
from fairseat.daily.scores import Scores, rank_scores
from fairseat.data.tables.layout import CAPACITIES, SCORES
from fairseat.data.tables.read import read_table


def read_inputs(arguments: Namespace) -> tuple[Scores, np.ndarray]:
    """The ranked scores, and the capacity of each of their services."""
    options = arguments.encoding, arguments.decimal
    frame, place = read_table(arguments.capacities, CAPACITIES, *options)
    capacities = check_capacities(frame, str(arguments.capacities), place)
    scores = rank_scores(*read_table(arguments.scores, SCORES, *options))
    return scores, capacities.of(scores.services.text)
