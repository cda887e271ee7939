"""Round after round of one strategy."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from itertools import repeat
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fairseat import strategies
from fairseat.core import metrics
from fairseat.core.counts import Counts
from fairseat.core.problem import Problem, Wishes, wishes_of
from fairseat.core.round import Round, Strategy
from fairseat.core.seeding import stream
from fairseat.defaults import DEFAULT_FILL
from fairseat.errors import InputError, require_choice, require_whole
from fairseat.simulation.rows import ranked_of

if TYPE_CHECKING:
    import pandas as pd


class Outcome(NamedTuple):
    granted: np.ndarray
    fairness: np.ndarray
    quality: float
    fairness_variance: float


def simulate(
    problem: Problem, strategy: str, rounds: int = 100, seed: int = 0, *, active_share: float = 1.0
) -> "pd.DataFrame":
    """A row a round: `round` (from 1), `quality` and `fairness_variance`.

    Each round a new draw of `active_share` of the users takes part. The seed fixes those draws,
    alike for all strategies, and the choices of `random` and `even`.
    """
    import pandas as pd  # The workflow's simulation jobs use `play` and are spared this import.

    wishes = wishes_of(problem)
    rounds, seed = require_whole("rounds", rounds, 0), require_whole("seed", seed, 0)
    if not isinstance(active_share, Real) or not 0 <= active_share <= 1:
        raise InputError(f"active_share must be from 0 to 1, not {active_share!r}")
    _check_strategy(strategy)
    present = attendance(len(wishes.services), active_share, rounds, seed)
    if strategy == strategies.EVEN:
        # By name, or the workflow would rerun the paper's simulations when `even` changes.
        play_lists = import_module("fairseat.simulation.lists").play_lists
        ranked = ranked_of(problem.services, problem.scores)
        played = play_lists(ranked, wishes, strategy, DEFAULT_FILL, present, seed)
        outcomes: Iterator[Outcome] = (one.outcome for one in played)
    else:
        outcomes = play(wishes, strategy, present, seed)
    rows = [(one.quality, one.fairness_variance) for one in outcomes]
    table = pd.DataFrame(rows, columns=["quality", "fairness_variance"], dtype=float)
    table.insert(0, "round", np.arange(1, rounds + 1))
    return table


def _check_strategy(name: str) -> None:
    with suppress(InputError):
        strategies.create(name)
        return
    require_choice("strategy", name, strategies.NAMES)  # The register's message would omit `even`.


def attendance(n_users: int, share: float, rounds: int, seed: int) -> Iterator[np.ndarray]:
    """Who is present in each round, in ascending order."""
    if share == 1:
        return repeat(np.arange(n_users), rounds)
    rng = stream(seed, "attendance")
    return (np.sort(rng.permutation(n_users)[: round(share * n_users)]) for _ in range(rounds))


def play(
    wishes: Wishes, strategy: str | Strategy, present: Iterable[np.ndarray], seed: int
) -> Iterator[Outcome]:
    return play_days(zip(repeat(wishes), present), strategy, seed)


def play_days(
    days: Iterable[tuple[Wishes, np.ndarray]], strategy: str | Strategy, seed: int
) -> Iterator[Outcome]:
    """Each day has everyone's wishes, and the users who are present."""
    chooser = strategy if isinstance(strategy, Strategy) else strategies.create(strategy)
    counts, listed = None, None
    for wishes, users in days:
        counts = counts or Counts.empty(wishes.services.shape[1])
        if wishes is not listed:
            counts.set_lists(wishes.services, len(wishes.capacities))
            listed = wishes
        round_ = Round(wishes, counts, users, seed)
        granted = chooser.grant(round_)
        fairness = counts.record(users, granted)
        yield Outcome(
            granted,
            fairness,
            metrics.quality(round_.worth, granted),
            metrics.fairness_variance(fairness, counts.attended),
        )
