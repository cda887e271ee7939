"""`fairseat.simulate`."""

from numbers import Real

import numpy as np
import pandas as pd

from fairseat import strategies
from fairseat.core.problem import Problem, wishes_of
from fairseat.defaults import DEFAULT_FILL
from fairseat.errors import InputError, require_choice, require_whole
from fairseat.simulation.lists import paper_measures, play_lists
from fairseat.simulation.rounds import attendance
from fairseat.simulation.rows import ranked_of


def simulate(
    problem: Problem, strategy: str, rounds: int = 100, seed: int = 0, *, active_share: float = 1.0
) -> pd.DataFrame:
    """A row a round: `round` (from 1), `quality` and `fairness_variance`.

    Each round a new draw of `active_share` of the users takes part. The seed fixes those draws,
    alike for all strategies, and the choices of `random` and `even`.
    """
    wishes = wishes_of(problem)
    rounds, seed = require_whole("rounds", rounds, 0), require_whole("seed", seed, 0)
    if not isinstance(active_share, Real) or not 0 <= active_share <= 1:
        raise InputError(f"active_share must be from 0 to 1, not {active_share!r}")
    require_choice("strategy", strategy, strategies.REGISTER)
    present = attendance(len(wishes.services), active_share, rounds, seed)
    # A fill changes neither measure of a strategy that grants seats.
    fill = DEFAULT_FILL if strategies.chooses_lists(strategy) else "none"
    ranked = ranked_of(problem.services, problem.scores)
    played = play_lists(ranked, wishes, strategy, fill, present, seed)
    rows = [paper_measures(wishes, one) for one in played]
    table = pd.DataFrame(rows, columns=["quality", "fairness_variance"], dtype=float)
    table.insert(0, "round", np.arange(1, rounds + 1))
    return table
