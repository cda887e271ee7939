"""From seats to whole lists: the places that a user lost go to their other candidates."""

import numpy as np

from fairseat.core.problem import UNLIMITED, Ranked
from fairseat.filling.safe import fill_in_turns, granted_places


def fill_lists(
    ranked: Ranked,
    granted: np.ndarray,
    capacities: np.ndarray,
    fairness: np.ndarray,
    fill: str,
    left_empty: np.ndarray | None = None,
) -> np.ndarray:
    """Users x N places in `ranked.services`, in ranked order, with -1 where a list ends early.

    `safe` takes turns at the seats that are left, `best` makes the most of them, `paper` ignores
    capacity, and `none` fills nothing. `left_empty` counts the places that each user was left
    short of in earlier rounds.
    """
    if fill == "best":
        from fairseat.filling.best import fill_best  # No other fill needs the solver.

        earlier = np.zeros(len(granted), np.int64) if left_empty is None else left_empty
        return fill_best(ranked, granted, capacities, earlier)
    places, lengths, taken = granted_places(ranked, granted, len(capacities))
    if fill != "none":
        left = capacities - taken if fill == "safe" else np.full_like(capacities, UNLIMITED)
        # Rounded, so that equal fractions tie and the earlier user goes first.
        fill_in_turns(ranked, places, lengths, left, np.argsort(fairness.round(9), kind="stable"))
    return places


def count_crossing_ties(ranked: Ranked, top_n: int) -> int:
    """How many users score their candidates at positions N and N + 1 alike."""
    top_n = min(top_n, len(ranked.scores))
    beyond = ranked.starts[ranked.stops - ranked.starts > top_n] + top_n
    return int(np.count_nonzero(ranked.scores[beyond] == ranked.scores[beyond - 1]))


def down_to_position(ranked: Ranked, top_n: int) -> Ranked:
    """Each user's top N alone."""
    return ranked._replace(stops=np.minimum(ranked.stops, ranked.starts + top_n))


def down_to_rank(ranked: Ranked, top_n: int) -> Ranked:
    """Each user's top N, and the candidates that tie with the last of them."""
    last = np.minimum(ranked.stops, ranked.starts + top_n) - 1
    ends_tie = np.flatnonzero(np.append(ranked.scores[1:] != ranked.scores[:-1], True))
    stops = ends_tie[np.searchsorted(ends_tie, last)] + 1
    return ranked._replace(stops=np.minimum(ranked.stops, stops))


def granted_by(ranked: Ranked, places: np.ndarray) -> np.ndarray:
    """The other way round: which wishes these lists grant."""
    slots = np.where(places < 0, places.shape[1], places - ranked.starts[:, None])
    granted = np.zeros((len(places), places.shape[1] + 1), np.bool_)
    np.put_along_axis(granted, np.minimum(slots, places.shape[1]), True, axis=1)
    return np.ascontiguousarray(granted[:, :-1])
