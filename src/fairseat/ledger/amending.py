"""Counting the latest whole round as it stands after a cancellation.

A place that was given back counts as if the user had never listed that service, and had asked for
one place fewer. A place that was passed on counts as if the round had given it. For one who
gives back a first choice, the round does not count for turns.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fairseat.core.counts import Counts
from fairseat.core.satisfaction import satisfaction_of_one
from fairseat.ledger.lists import Lists
from fairseat.ledger.state import Ledger
from fairseat.ledger.waiting import WaitingLists

Service = TypeVar("Service", bound=Hashable)


def amended(ledger: Ledger, lines: WaitingLists, before_round: Counts | None) -> Ledger:
    """`before_round` is of use after `fill="best"` alone: see `_granted_in_round`."""
    number, old = ledger.counts.rounds, lines.recorded
    accounts = ledger.accounts.with_wishes(ledger.counts.listed, len(ledger.services))  # a copy
    new = old._replace(cancelled=lines.cancelled)
    for row in lines.changed:
        _count_seats(accounts.counts, lines, row, before_round)
        new = _with_list(new, lines, row, ledger.counts.width)
    new = lines.judged(new)
    if not ledger.kept[number].settings:  # It was recorded before satisfaction was counted.
        new = new._replace(satisfaction=old.satisfaction)

    accounts.amend_lists(old.receipts(), new.receipts(), (old.given_back(), new.given_back()))
    kept = ledger.kept | {number: ledger.kept[number]._replace(arrays=new._asdict())}
    fairness = accounts.counts.end_round(old.users)
    return replace(ledger, **accounts._asdict(), fairness=fairness, kept=kept)


def satisfaction_after(
    scores: Mapping[Service, float],
    held: Sequence[Service],
    cancelled: Sequence[Service],
    top_n: int,
    recorded: float,
) -> float:
    """`scores` has the best first. It is NaN for one who has given back all that they had."""
    if cancelled and not held:
        return np.nan
    if not held or not set(held) <= set(scores):  # Today's scores cannot tell.
        return recorded
    listed = {service: score for service, score in scores.items() if service not in cancelled}
    places = np.flatnonzero([service in held for service in listed])
    values = np.array(list(listed.values()), float)
    return float(satisfaction_of_one(values, places, top_n - len(cancelled)))


def _count_seats(
    counts: Counts, lines: WaitingLists, row: int, before_round: Counts | None
) -> None:
    """The counts of Top-N Fairness, which know of a user's top N alone."""
    user, scores = lines.recorded.users[row], lines.scores_of(row)
    was = lines.recorded.services[lines.recorded.entries_of(row)].tolist()
    now, cancelled = lines.held_by(row), lines.cancelled_by(row)
    granted = _granted_in_round(counts, before_round, user, was)

    # `best` may have swapped a granted wish for a service with the same score. Each counts as the
    # other from then on.
    counts_as: dict[int, int] = {}
    for wish in sorted(granted - set(was)):
        for place in was:
            if place not in granted | set(counts_as) and scores.get(place) == scores.get(wish):
                counts_as |= {place: wish, wish: place}
                break

    for place in set(was) - set(now):
        if (wish := counts_as.get(place, place)) in granted:
            counts.amend(user, wish, granted=-1, wished=-(place in cancelled))
    seats, wishes = counts.counts_of(user)
    for place in set(now) - set(was):
        if seats[wish := counts_as.get(place, place)] < wishes[wish]:
            counts.amend(user, wish, granted=1, wished=0)


def _granted_in_round(
    counts: Counts, before_round: Counts | None, user: int, held: list[int]
) -> set[int]:
    """The wishes that the round counts as granted.

    The user holds them all, unless the fill `best` has swapped one for an equally scored service.
    Then only the counts from before the round can tell.
    """
    seats, _ = counts.counts_of(user)
    if before_round is None:
        return {service for service in held if seats[service]}
    if user < len(before_round.attended):
        earlier, _ = before_round.counts_of(user)
        seats[: len(earlier)] -= earlier
    return set(np.flatnonzero(seats).tolist())


def _with_list(lists: Lists, lines: WaitingLists, row: int, top_n: int) -> Lists:
    """A place that the user had keeps its recorded position and score. A new one gets today's."""
    scores, entries = lines.scores_of(row), lists.entries_of(row)
    recorded = lists.services[entries].tolist()
    positions = {service: at for at, service in enumerate(scores, 1)}
    positions |= zip(recorded, lists.original_positions[entries], strict=True)
    shown = scores | dict(zip(recorded, lists.scores[entries], strict=True))

    held, cancelled = sorted(lines.held_by(row), key=positions.__getitem__), lines.cancelled_by(row)
    best = max(scores.values(), default=0.0)
    firsts = {service for service, score in scores.items() if score == best}
    entries_now: dict[str, list] = {
        "services": held,
        "scores": [shown[one] for one in held],
        "original_positions": [positions[one] for one in held],
    }
    return lists.with_row(
        row,
        entries_now,
        satisfaction=satisfaction_after(scores, held, cancelled, top_n, lists.satisfaction[row]),
        firsts=not firsts.isdisjoint(held),
        chances=lists.chances[row] if firsts.isdisjoint(cancelled) else np.nan,
    )
