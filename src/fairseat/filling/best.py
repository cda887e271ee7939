"""`fill="best"` as a flow, in which each unit is a place on a list. docs/filling.md has the rules.

    user ---------> service ---> sink       a place filled with a candidate
    user --> tie -> service ---> sink       the same, with a candidate of a tie
    user ----------------------> sink       a place left empty

A tie is a run of a user's equally scored candidates, of which some but not all were granted. Its
granted places start at the tie, so they can move within it but are never lost. All other granted
places stay where they are, outside the network.
"""

import logging
from typing import NamedTuple

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.filling.flows import Network

logger = logging.getLogger(__name__)

NO_TIE = -1
# Scores count to within this share of the smallest difference between two of them.
SCORE_PRECISION = 2.0**-20


class Candidates(NamedTuple):
    """All users' candidates, user by user and best first."""

    users: np.ndarray
    services: np.ndarray
    scores: np.ndarray
    granted: np.ndarray


class Ties(NamedTuple):
    users: np.ndarray
    scores: np.ndarray
    granted: np.ndarray  # how many of its candidates were granted
    others: np.ndarray  # and how many were not


def fill_best(
    ranked: Ranked, granted: np.ndarray, capacities: np.ndarray, left_empty: np.ndarray
) -> np.ndarray:
    """As `fill_lists`."""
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


def choose_best(
    candidates: Candidates, capacities: np.ndarray, top_n: int, left_empty: np.ndarray
) -> np.ndarray:
    """Which candidates go on the lists."""
    tie_of, ties = _find_ties(candidates)
    chosen = candidates.granted & (tie_of == NO_TIE)
    seats = capacities - np.bincount(candidates.services[chosen], minlength=len(capacities))
    unfilled = top_n - np.bincount(candidates.users[candidates.granted], minlength=len(left_empty))
    if not unfilled.any():
        return candidates.granted
    options = _options(candidates, tie_of != NO_TIE, seats, unfilled)
    offered = Candidates(*(column[options] for column in candidates))
    chosen[options] = _route(offered, tie_of[options], ties, seats, unfilled, left_empty)
    return chosen


def _find_ties(candidates: Candidates) -> tuple[np.ndarray, Ties]:
    users, _, scores, granted = candidates
    opens_run = np.ones(len(users), bool)
    opens_run[1:] = (users[1:] != users[:-1]) | (scores[1:] != scores[:-1])
    firsts, run_of = np.flatnonzero(opens_run), np.cumsum(opens_run) - 1
    seated, others = (np.bincount(run_of[of], minlength=len(firsts)) for of in (granted, ~granted))
    tied = (seated > 0) & (others > 0)
    ties = Ties(users[firsts[tied]], scores[firsts[tied]], seated[tied], others[tied])
    return np.where(tied, np.cumsum(tied) - 1, NO_TIE)[run_of], ties


def _options(
    candidates: Candidates, tied: np.ndarray, seats: np.ndarray, unfilled: np.ndarray
) -> np.ndarray:
    """The candidates that the solver has to decide on."""
    users, services, _, granted = candidates
    options = np.flatnonzero((seats[services] > 0) & (tied | ~granted))
    users, services, tied = users[options], services[options], tied[options]
    # Nobody needs to look beyond enough candidates that have room for all who might come.
    certain = (seats >= np.bincount(services, minlength=len(seats)))[services] & ~tied
    counts = np.bincount(users[certain], minlength=len(unfilled))
    certain_before = np.cumsum(certain) - certain - (np.cumsum(counts) - counts)[users]
    return options[tied | (certain_before < unfilled[users])]


def _route(
    offered: Candidates,
    tie_of: np.ndarray,
    ties: Ties,
    seats: np.ndarray,
    unfilled: np.ndarray,
    left_empty: np.ndarray,
) -> np.ndarray:
    supplies = np.concatenate([unfilled, ties.granted, np.zeros_like(seats)])
    first_tie, first_service, sink = len(unfilled), len(supplies) - len(seats), len(supplies)
    tied = tie_of != NO_TIE
    gap_users, gaps_before = np.nonzero(np.arange(unfilled.max()) < unfilled[:, None])
    # Moving a gap trades one gap's cost for another's, and filling one saves its cost. So any
    # positive costs leave the fewest gaps, and only their order decides who gets them.
    turns = np.unique(left_empty, return_inverse=True)[1]
    gap_costs = 1 + gaps_before * (turns.max() + 1) + turns[gap_users]

    senders = np.where(tied, first_tie + tie_of, offered.users)
    own_scores = np.where(tied, 0, offered.scores)  # A tie's score counts on the way into it.
    kinds_of_arc: list[tuple] = [
        # tail, head, limit, gap cost, score, whether it is new to the user
        (senders, first_service + offered.services, 1, 0, own_scores, ~offered.granted),
        (ties.users, np.arange(first_tie, first_service), ties.others, 0, ties.scores, False),
        (gap_users, sink, 1, gap_costs, 0, False),
        (np.arange(first_service, sink), sink, seats, 0, 0, False),
    ]
    tails, heads, limits, emptiness, scores, new = map(
        np.concatenate, zip(*(np.broadcast_arrays(*kind) for kind in kinds_of_arc), strict=True)
    )
    network = Network(np.append(supplies, -supplies.sum()), tails, heads, limits)
    level = logging.INFO if network.is_large else logging.DEBUG
    progress = f"Filling the lists, step %d of {2 + tied.any()}: %s."
    logger.log(level, progress, 1, "the fewest empty places")
    if not (network.is_large and network.close_if_needless(emptiness > 0)):
        network.minimise(emptiness)
    logger.log(level, progress, 2, "the highest total score")
    # The simplex method is the quicker for scores, but stalls where most costs are 0.
    network.minimise(-scores, _score_unit(scores), simplex=True)
    if tied.any():
        logger.log(level, progress, 3, "the fewest swaps of granted places")
        network.minimise(new)
    return network.flows[: len(senders)] > 0


def _score_unit(scores: np.ndarray) -> float:
    # 0 is among the scores, so neighbours never differ in sign and their difference is finite.
    closest = np.diff(np.unique(scores)).min(initial=np.finfo(float).max)
    return max(closest * SCORE_PRECISION, np.finfo(float).smallest_subnormal)
