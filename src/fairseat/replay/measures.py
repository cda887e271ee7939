"""What a way of choosing would have done with a history, in a few numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fairseat.replay.history import History
from fairseat.replay.names import GIVEN, WITHOUT_LOTS, fills_of
from fairseat.replay.playing import play_history
from fairseat.simulation.lists import paper_measures, summary


def replay(
    history: History, way: str, seeds: int, shuffled: bool = False
) -> Iterator[dict[str, Any]]:
    """A run for each fill and seed. A way that leaves nothing to chance is played once."""
    once = way == GIVEN or (way in WITHOUT_LOTS and not shuffled)
    for fill in fills_of(way):
        for seed in range(1 if once else seeds):
            yield {"strategy": way, "fill": fill} | _measure(history, way, fill, seed, shuffled)


def _measure(history: History, way: str, fill: str, seed: int, shuffled: bool) -> dict[str, Any]:
    """The `names.MEASURES`, and under `by_round` the paper's two."""
    firsts, by_round = 0, []
    for day, played in play_history(history, way, fill, seed, shuffled):
        firsts += int(played.receipts.firsts.sum())
        by_round.append(paper_measures(day.wishes, played))
    quality, variance = np.array(by_round).T
    received = played.accounts.received
    satisfaction, worst_tenth, _ = summary(received)
    nothing = received.places == 0
    return {
        "places": int(received.places.sum()),
        "first_choices": firsts,
        "fairness_variance": variance[-1],
        "satisfaction": satisfaction,
        "never": int((nothing & (received.rounds >= 1)).sum()),
        "never_in_two": int((nothing & (received.rounds >= 2)).sum()),
        "satisfaction_worst_tenth": worst_tenth,
        "by_round": {"quality": quality.tolist(), "fairness_variance": variance.tolist()},
    }
