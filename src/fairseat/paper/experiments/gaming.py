"""What a user gains by cutting their list or bending their scores, judged by their true scores.

The rounds are played again while a few users, drawn by lot, each keep to one tactic. The others
stay honest. Their mean change is taken off every gain, as a seat that one user gives up helps all
others, and the spread of their changes shows what is mere chance.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from fairseat.core.problem import NO_SERVICE, Ranked, Wishes
from fairseat.core.satisfaction import satisfaction, worst_tenth
from fairseat.core.seeding import stream
from fairseat.defaults import DEFAULT_FILL
from fairseat.paper.experiments.design import HONEST, TACTICS
from fairseat.simulation.lists import play_lists
from fairseat.simulation.rounds import attendance

# Each tactic is tried by this share of the users, in as many replays as give it this many trials.
SHARE, TRIALS = 0.02, 20
STRETCH = 0.01


def measure_gains(
    ranked: Ranked, wishes: Wishes, way: str, rounds: int, seed: int, honest: np.ndarray
) -> dict[str, float]:
    """By tactic, the mean gain in satisfaction, and that of the tenth who gain most.

    `honest` is what the users who have a candidate received when nobody tried anything.
    """
    counted, gains, tried = ranked.stops > ranked.starts, [], []
    for tactics in _draw_tactics(len(counted), seed):
        told, told_wishes = misreport(ranked, wishes, tactics)
        present = attendance(len(counted), 1, rounds, seed)
        played = play_lists(told, told_wishes, way, DEFAULT_FILL, present, seed)
        received = sum(satisfaction(ranked, lists.places)[counted] for lists in played) / rounds
        change, bystanders = received - honest, tactics[counted] == HONEST
        gains.append(change - (change[bystanders].mean() if bystanders.any() else 0))
        tried.append(tactics[counted])
    measures = {}
    for tactic in TACTICS:
        own = np.concatenate(gains)[np.concatenate(tried) == tactic]
        measures[f"gain_{tactic}"] = own.mean() if len(own) else np.nan
        measures[f"gain_{tactic}_best_tenth"] = -worst_tenth(-own) if len(own) else np.nan
    del measures[f"gain_{HONEST}"]  # It is 0 by definition.
    return measures


def misreport(ranked: Ranked, wishes: Wishes, tactics: np.ndarray) -> tuple[Ranked, Wishes]:
    """What users say under these tactics. Candidates stay in their places, of rows equally wide."""
    top_n, lengths = wishes.services.shape[1], ranked.stops - ranked.starts
    lengths = np.where(tactics == "top_only", np.minimum(lengths, top_n), lengths)
    halves = np.clip((lengths + 1) // 2, np.minimum(lengths, top_n), None)
    lengths = np.where(tactics == "half", halves, lengths)
    scores = ranked.scores.reshape(len(tactics), -1).copy()
    stretched, flat = tactics == "stretch", tactics == "flatten"
    scores[stretched, :top_n] = scores[stretched, :1]
    scores[stretched, top_n:] *= STRETCH
    scores[flat] = scores[flat, :1]
    top_scores = np.where(wishes.services == NO_SERVICE, 0.0, scores[:, :top_n])
    return (
        ranked._replace(stops=ranked.starts + lengths, scores=scores.ravel()),
        Wishes(wishes.services, top_scores, wishes.capacities),
    )


def _draw_tactics(users: int, seed: int) -> Iterator[np.ndarray]:
    """For each replay, every user's tactic."""
    rng, each = stream(seed, "tactics"), max(round(SHARE * users), 1)
    dishonest = [tactic for tactic in TACTICS if tactic != HONEST] * each
    for _ in range(ceil(TRIALS / each)):
        yield rng.permutation([*dishonest, *[HONEST] * (users - len(dishonest))])[:users]
