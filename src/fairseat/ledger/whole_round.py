"""Deciding and entering a round in which everyone who takes part is known beforehand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairseat.core.counts import Counts
from fairseat.core.problem import NO_SERVICE, Wishes, renumbered
from fairseat.core.round import Round
from fairseat.filling.lists import fill_lists
from fairseat.ids.matching import enrol
from fairseat.inputs.scores import Inputs
from fairseat.ledger.digests import digests_of
from fairseat.ledger.lists import Lists
from fairseat.ledger.policy import Policy
from fairseat.ledger.state import Ledger


def play(ledger: Ledger, inputs: Inputs, policy: Policy, round_id: str | None) -> Ledger:
    """The ledger after this round."""
    scores, capacities, present = inputs
    user_ids, user_numbers = enrol(ledger.users, scores.users.text)
    service_ids, service_numbers = enrol(ledger.services, scores.services.text)
    wishes = _wishes(inputs, ledger.counts, user_ids, user_numbers, service_ids, service_numbers)
    ledger = ledger.with_wishes(user_ids, service_ids, wishes.services)

    present = present[np.argsort(user_numbers[present], kind="stable")]
    users, ranked = user_numbers[present].astype(np.int64), scores.ranked(present)
    granted = policy.chooser.grant(Round(wishes, ledger.counts, users, policy.seed))
    ledger = replace(ledger.with_seats(users, granted), strategy=policy.strategy)

    fairness, left_empty = ledger.fairness[users], ledger.left_empty[users]
    places = fill_lists(ranked, granted, capacities, fairness, policy.fill, left_empty)
    filled = places >= 0
    taken, lengths = places[filled], filled.sum(axis=1, dtype=np.int32)
    lists = Lists(
        users.astype(np.int32),
        lengths,
        service_numbers[scores.candidates[taken]],
        scores.values[taken],
        (taken - np.repeat(ranked.starts - 1, lengths)).astype(np.int32),
    )
    return ledger.with_lists(round_id, lists, digests_of(inputs, user_numbers, service_numbers))


def _wishes(
    inputs: Inputs,
    counts: Counts,
    user_ids: pd.Index,
    user_numbers: np.ndarray,
    service_ids: pd.Index,
    service_numbers: np.ndarray,
) -> Wishes:
    """Today's wishes in the ledger's numbering. Users without scores wish for nothing."""
    top, top_scores = inputs.scores.top(counts.top_n, counts.width)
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
