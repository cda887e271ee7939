"""The sign-ups person by person, as means can hide what one person gets week after week."""

import numpy as np
import pandas as pd

from fairseat.core.problem import Ranked, Wishes
from fairseat.paper.experiments.design import PICTURED_WAYS, SIGNUP_ROUNDS
from fairseat.simulation.lists import play_lists
from fairseat.simulation.rounds import attendance


def tabulate_choices(ranked: Ranked, wishes: Wishes) -> pd.DataFrame:
    """`choice` is 1 for a first choice, and 0 for no place. F-FAST has the fill `best`."""
    people, tables = len(ranked.starts), []
    for way in PICTURED_WAYS:
        present = attendance(people, 1, SIGNUP_ROUNDS, 0)
        for number, played in enumerate(play_lists(ranked, wishes, way, "best", present, 0), 1):
            choices = np.maximum(played.places[:, 0] - ranked.starts + 1, 0)
            columns = {"strategy": way, "round": number, "person": range(1, people + 1)}
            tables.append(pd.DataFrame(columns | {"choice": choices}))
    return pd.concat(tables, ignore_index=True)
