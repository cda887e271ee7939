"""From seats to whole lists: the places that a user lost go to their other candidates."""

from typing import NamedTuple

import numpy as np

from fairseat.kernels import kernel
from fairseat.problem import UNLIMITED


class Ranked(NamedTuple):
    """User u's candidates, best first, are `services[starts[u]:stops[u]]`."""

    starts: np.ndarray
    stops: np.ndarray
    services: np.ndarray
    scores: np.ndarray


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
        earlier = np.zeros(len(granted), np.int64) if left_empty is None else left_empty
        return _fill_best(ranked, granted, capacities, earlier)
    places, lengths, taken = _seated(ranked, granted, len(capacities))
    if fill != "none":
        left = capacities - taken if fill == "safe" else np.full_like(capacities, UNLIMITED)
        # Rounded, so that equal fractions tie and the earlier user goes first.
        _fill_in_turns(ranked, places, lengths, left, np.argsort(fairness.round(9), kind="stable"))
    return places


def count_crossing_ties(ranked: Ranked, top_n: int) -> int:
    """How many users score their candidates at positions N and N + 1 alike."""
    top_n = min(top_n, len(ranked.scores))
    beyond = ranked.starts[ranked.stops - ranked.starts > top_n] + top_n
    return int(np.count_nonzero(ranked.scores[beyond] == ranked.scores[beyond - 1]))


def _fill_best(
    ranked: Ranked, granted: np.ndarray, capacities: np.ndarray, left_empty: np.ndarray
) -> np.ndarray:
    from fairseat.best_fill import Candidates, choose_best  # No other fill needs the solver.

    top_n = granted.shape[1]
    counts = ranked.stops - ranked.starts
    firsts = np.cumsum(counts) - counts
    users = np.repeat(np.arange(len(counts)), counts)
    every_place = np.arange(len(users)) + (ranked.starts - firsts)[users]
    seated = np.zeros(len(users), bool)
    seated[(firsts[:, None] + np.arange(top_n))[granted]] = True
    candidates = Candidates(users, ranked.services[every_place], ranked.scores[every_place], seated)

    chosen = choose_best(candidates, capacities, top_n, left_empty)
    lengths = np.bincount(users[chosen], minlength=len(counts))
    places = np.full(granted.shape, -1, np.int64)
    places[np.arange(top_n) < lengths[:, None]] = every_place[chosen]
    return places


@kernel
def _seated(
    ranked: Ranked, granted: np.ndarray, n_services: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    places = np.full(granted.shape, -1, np.int64)
    lengths = np.zeros(len(granted), np.int64)
    taken = np.zeros(n_services, np.int64)
    for user in range(len(granted)):
        for slot in range(granted.shape[1]):
            if granted[user, slot]:
                places[user, lengths[user]] = ranked.starts[user] + slot
                lengths[user] += 1
                taken[ranked.services[ranked.starts[user] + slot]] += 1
    return places, lengths, taken


@kernel
def _fill_in_turns(
    ranked: Ranked, places: np.ndarray, lengths: np.ndarray, left: np.ndarray, order: np.ndarray
) -> None:
    top_n = places.shape[1]
    next_place = ranked.starts + top_n
    # Turns jump about in memory. So first, in order, pass over what is full from the start.
    waits = np.zeros(len(order), np.bool_)
    for user in range(len(order)):
        if lengths[user] < top_n:
            place = next_place[user]
            while place < ranked.stops[user] and left[ranked.services[place]] <= 0:
                place += 1
            next_place[user], waits[user] = place, place < ranked.stops[user]
    queue = order[waits[order]]
    count = len(queue)
    while count:
        queued, count = count, 0
        for user in queue[:queued]:
            for place in range(next_place[user], ranked.stops[user]):
                if left[ranked.services[place]] > 0:
                    left[ranked.services[place]] -= 1
                    places[user, lengths[user]] = place
                    lengths[user] += 1
                    if lengths[user] < top_n:
                        next_place[user], queue[count] = place + 1, user
                        count += 1
                    break
