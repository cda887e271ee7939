"""What the places that users got are to them, by their own scores.

`places` is a table with the text of each place's `user` and `service`.
"""

import numpy as np
import pandas as pd

from fairseat.core.problem import Ranked
from fairseat.errors import counted, quoted
from fairseat.ids.matching import positions
from fairseat.inputs.scores import Scores
from fairseat.jit.kernels import kernel
from fairseat.tables.options import Caller, Options


def choice_numbers(scores: Scores, places: pd.DataFrame) -> np.ndarray:
    """1 for a first choice, 2 for a second, and 0 for no candidate. Equal scores share a number."""
    return _look_up(scores, places)[0]


def refusal_warning(scores: Scores, places: pd.DataFrame, caller: Caller) -> list[str]:
    """Beside positive scores, one of 0 or less may have been meant as `never`."""
    _, own, best = _look_up(scores, places)
    if not len(doubtful := np.flatnonzero((own <= 0) & (best > 0))):
        return []
    place, score = places.iloc[doubtful[0]], f"{own[doubtful[0]]:zg}"
    option = Options(caller=caller).spell("scores", "values", (score, "skip"))
    advice = "leave such scores out" if caller == "python" else f"say so with {option}"
    return [
        f"Gave {counted(len(doubtful), 'place')} that the user scored 0 or less, such as "
        f"{quoted(place['service'])} to {quoted(place['user'])}. If {score} means never, {advice}."
    ]


def _look_up(scores: Scores, places: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    users = positions(scores.users.text, pd.Index(places["user"], dtype=str))
    services = positions(scores.services.text, pd.Index(places["service"], dtype=str))
    return _find(scores.ranked(users.clip(0)), np.where(users < 0, -1, services))


@kernel
def _find(ranked: Ranked, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row's wanted service: which choice it is, its score, and the row's best score."""
    starts, stops, services, scores = ranked
    choices = np.zeros(len(wanted), np.int64)
    own, best = np.zeros(len(wanted)), np.zeros(len(wanted))
    for row in range(len(wanted)):
        choice = 0
        for at in range(starts[row], stops[row]):
            if at == starts[row] or scores[at] != scores[at - 1]:
                choice += 1
            if services[at] == wanted[row]:
                choices[row], own[row], best[row] = choice, scores[at], scores[starts[row]]
                break
    return choices, own, best
