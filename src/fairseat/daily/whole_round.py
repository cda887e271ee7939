"""A round in which everyone who takes part is known beforehand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairseat.daily.book import Book, padded
from fairseat.daily.ids import enrol
from fairseat.daily.lists import Lists
from fairseat.daily.policy import Inputs, Policy
from fairseat.daily.replay import digests_of
from fairseat.fill import Ranked, fill_lists
from fairseat.ledger import Ledger
from fairseat.problem import NO_SERVICE, Wishes
from fairseat.round import Round


def play(book: Book, inputs: Inputs, policy: Policy, round_id: str | None) -> Book:
    """The book after this round."""
    scores, capacities, present = inputs
    user_ids, user_numbers = enrol(book.users, scores.users.text)
    service_ids, service_numbers = enrol(book.services, scores.services.text)
    wishes = _wishes(inputs, book.ledger, user_ids, user_numbers, service_ids, service_numbers)
    ledger = book.ledger.with_lists(wishes.services, len(service_ids))

    present = present[np.argsort(user_numbers[present], kind="stable")]
    users = user_numbers[present].astype(np.int64)
    granted = policy.chooser.grant(Round(wishes, ledger, users, policy.seed))
    fairness = ledger.record(users, granted)

    ranked = ranked_of(inputs._replace(present=present))
    left_empty = padded(book.left_empty, len(user_ids))[users]
    places = fill_lists(ranked, granted, capacities, fairness[users], policy.fill, left_empty)
    filled = places >= 0
    taken = places[filled]
    lengths = filled.sum(axis=1, dtype=np.int32)
    lists = Lists(
        users.astype(np.int32),
        lengths,
        service_numbers[scores.candidates[taken]],
        scores.values[taken],
        (taken - np.repeat(ranked.starts - 1, lengths)).astype(np.int32),
    )
    brings_scores = padded(book.brings_scores, len(user_ids))
    brings_scores[users] = False
    counted = replace(
        book,
        ledger=ledger,
        users=user_ids,
        services=service_ids,
        fairness=fairness,
        brings_scores=brings_scores,
        traffic=book.traffic.after(users, len(user_ids)),
        strategy=policy.strategy,
        served=False,
    )
    wished = np.minimum(ranked.stops - ranked.starts, ledger.width)
    return counted.with_lists(
        round_id, lists, wished, digests_of(inputs, user_numbers, service_numbers)
    )


def ranked_of(inputs: Inputs) -> Ranked:
    """The candidates of the users present."""
    scores, _, present = inputs
    starts = scores.starts
    return Ranked(starts[present], starts[present + 1], scores.candidates, scores.values)


def _wishes(
    inputs: Inputs,
    ledger: Ledger,
    user_ids: pd.Index,
    user_numbers: np.ndarray,
    service_ids: pd.Index,
    service_numbers: np.ndarray,
) -> Wishes:
    """Today's wishes in the ledger's numbering. Users without scores wish for nothing."""
    top, top_scores = inputs.scores.top(ledger.top_n, ledger.width)
    shape = (len(user_ids), top.shape[1])
    wishes = Wishes(
        np.full(shape, NO_SERVICE, np.int32),
        np.ones(shape),  # The scores of absent users count for nothing, and must block nothing.
        np.zeros(len(service_ids), np.int64),
        user_ids.__getitem__,
    )
    wishes.scores[user_numbers[inputs.present]] = top_scores[inputs.present]
    wishes.services[user_numbers] = renumbered(top, service_numbers)
    wishes.capacities[service_numbers] = inputs.capacities
    return wishes


def renumbered(services: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    # NO_SERVICE is -1, and so finds itself at the end.
    return np.append(numbers, np.int32(NO_SERVICE))[services]
