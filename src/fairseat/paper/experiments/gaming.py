"""What a user gains by cutting, bending or reordering their list, judged by their true scores.

The rounds are played again while a few users, drawn by lot, each keep to one tactic. The others
stay honest. Their mean change is taken off every gain, as a seat that one user gives up helps all
others, and the spread of their changes shows what is mere chance.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from fairseat.core.problem import NO_SERVICE, Ranked, Wishes
from fairseat.core.round import count_wishes
from fairseat.core.satisfaction import satisfaction, worst_tenth
from fairseat.core.seeding import stream
from fairseat.defaults import DEFAULT_FILL
from fairseat.paper.experiments.design import CLEAR_GAIN, HONEST, TACTICS
from fairseat.simulation.lists import play_lists
from fairseat.simulation.rounds import attendance

# Each tactic is tried by this share of the users, in as many replays as give it this many trials.
SHARE, TRIALS = 0.02, 20
STRETCH = 0.01
DECOYS, TOP_ONLY = ("decoy", "decoy_top_only"), ("top_only", "decoy_top_only")


def measure_gains(
    ranked: Ranked, wishes: Wishes, way: str, rounds: int, seed: int, honest: np.ndarray
) -> dict[str, float]:
    """By tactic, the mean gain, that of the tenth who gain most, and the share who clearly gain.

    `honest` is what the users who have a candidate received when nobody tried anything.
    """
    counted, gains, tried = ranked.stops > ranked.starts, [], []
    for tactics in _draw_tactics(len(counted), seed):
        told, told_wishes, true_places = misreport(ranked, wishes, tactics)
        present = attendance(len(counted), 1, rounds, seed)
        played = play_lists(told, told_wishes, way, DEFAULT_FILL, present, seed)
        truly = (true_places[lists.places] for lists in played)
        received = sum(satisfaction(ranked, places)[counted] for places in truly) / rounds
        change, bystanders = received - honest, tactics[counted] == HONEST
        gains.append(change - (change[bystanders].mean() if bystanders.any() else 0))
        tried.append(tactics[counted])
    measures = {}
    for tactic in TACTICS:
        own = np.concatenate(gains)[np.concatenate(tried) == tactic]
        measures[f"gain_{tactic}"] = own.mean() if len(own) else np.nan
        measures[f"gain_{tactic}_best_tenth"] = -worst_tenth(-own) if len(own) else np.nan
        measures[f"gain_{tactic}_share"] = (own > CLEAR_GAIN).mean() if len(own) else np.nan
    del measures[f"gain_{HONEST}"]  # It is 0 by definition.
    return measures


def misreport(
    ranked: Ranked, wishes: Wishes, tactics: np.ndarray
) -> tuple[Ranked, Wishes, np.ndarray]:
    """What users say under these tactics, and where each of its places lies in `ranked`.

    That is -1 for a decoy that they do not want, and for the place -1. Rows are equally wide.
    """
    users, top_n = wishes.services.shape
    lengths = ranked.stops - ranked.starts
    lengths = np.where(np.isin(tactics, TOP_ONLY), np.minimum(lengths, top_n), lengths)
    halves = np.clip((lengths + 1) // 2, np.minimum(lengths, top_n), None)
    lengths = np.where(tactics == "half", halves, lengths)
    # One column more, for a decoy.
    services, scores, places = (
        np.pad(one.reshape(users, -1), [(0, 0), (0, 1)])
        for one in (ranked.services, ranked.scores, np.arange(len(ranked.scores)))
    )
    stretched, flat = tactics == "stretch", tactics == "flatten"
    scores[stretched, :top_n] = scores[stretched, :1]
    scores[stretched, top_n:] *= STRETCH
    scores[flat] = scores[flat, :1]

    decoy = (count_wishes(wishes.services, len(wishes.capacities)) - wishes.capacities).argmax()
    for user in np.flatnonzero(np.isin(tactics, DECOYS) & (lengths > 0)):
        end, start = lengths[user], ranked.starts[user]
        if decoy not in services[user, :end]:
            wanted = np.flatnonzero(ranked.services[start : ranked.stops[user]] == decoy)
            services[user, end], places[user, end] = decoy, start + wanted[0] if len(wanted) else -1
            scores[user, end] = scores[user, end - 1] * end / (end + 1)  # as for the next rank
            end = lengths[user] = end + 1
        order = np.argsort(services[user, :end] != decoy, kind="stable")
        services[user, :end], places[user, :end] = services[user, order], places[user, order]

    starts, listed = np.arange(users) * services.shape[1], np.arange(top_n) < lengths[:, None]
    top = (
        np.where(listed, services[:, :top_n], NO_SERVICE),
        np.where(listed, scores[:, :top_n], 0.0),
    )
    return (
        Ranked(starts, starts + lengths, services.ravel(), scores.ravel()),
        Wishes(*top, wishes.capacities),
        np.append(places, -1),
    )


def _draw_tactics(users: int, seed: int) -> Iterator[np.ndarray]:
    """For each replay, every user's tactic."""
    rng, each = stream(seed, "tactics"), max(round(SHARE * users), 1)
    dishonest = [tactic for tactic in TACTICS if tactic != HONEST] * each
    for _ in range(ceil(TRIALS / each)):
        yield rng.permutation([*dishonest, *[HONEST] * (users - len(dishonest))])[:users]
