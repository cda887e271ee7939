"""Deciding and entering a round in which everyone who takes part is known beforehand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairseat.core.counts import Counts
from fairseat.core.problem import NO_SERVICE, Ranked, Wishes, renumbered
from fairseat.core.round import Round
from fairseat.core.satisfaction import satisfaction
from fairseat.core.seeding import stream
from fairseat.filling.lists import down_to_rank, fill_lists, granted_by
from fairseat.ids.lots import lots_of
from fairseat.ids.matching import enrol
from fairseat.inputs.scores import Inputs
from fairseat.ledger.digests import digests_of
from fairseat.ledger.lists import NO_CANCELLATIONS, Lists
from fairseat.ledger.policy import Policy
from fairseat.ledger.state import Ledger
from fairseat.strategies import EVEN, create
from fairseat.strategies.even.matching import match
from fairseat.strategies.even.offers import Lots
from fairseat.strategies.even.weights import weigh


def play(ledger: Ledger, inputs: Inputs, policy: Policy, round_id: str | None) -> Ledger:
    """The ledger after this round."""
    scores, capacities, present = inputs
    user_ids, user_numbers = enrol(ledger.users, scores.users.text)
    service_ids, service_numbers = enrol(ledger.services, scores.services.text)
    wishes = _wishes(inputs, ledger.counts, user_ids, user_numbers, service_ids, service_numbers)
    ledger = ledger.with_wishes(user_ids, service_ids, wishes.services)

    present = present[np.argsort(user_numbers[present], kind="stable")]
    users, ranked = user_numbers[present].astype(np.int64), scores.ranked(present)
    if policy.strategy == EVEN:
        places = _even_lists(ledger, inputs._replace(present=present), users, policy)
        granted = granted_by(ranked, places)
        rows, slots, equals = _equals_received(ranked, places, granted)
        if len(rows):
            wishes.services[users[rows], slots] = service_numbers[ranked.services[equals]]
            granted[rows, slots] = True
            ledger = ledger.with_wishes(user_ids, service_ids, wishes.services)
        ledger = ledger.with_seats(users, granted)
    else:
        granted = create(policy.strategy).grant(Round(wishes, ledger.counts, users, policy.seed))
        ledger = ledger.with_seats(users, granted)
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
        satisfaction(ranked, places),
        NO_CANCELLATIONS,
    )
    return replace(ledger, strategy=policy.strategy).with_lists(
        round_id,
        lists,
        policy.traits,
        digests=digests_of(inputs, user_numbers, service_numbers),
        settings={"fill": policy.fill, "seed": policy.seed},
    )


def _even_lists(ledger: Ledger, inputs: Inputs, users: np.ndarray, policy: Policy) -> np.ndarray:
    scores, capacities, present = inputs
    ranked, width = scores.ranked(present), ledger.counts.width
    if policy.fill == "none":
        ranked = down_to_rank(ranked, width)
    priorities = policy.traits.priorities_of(scores.users.text)
    weights = weigh(
        ledger.received.lags[users], priorities if priorities is None else priorities[present]
    )
    seed, step = policy.seed, ledger.counts.rounds
    lots = Lots(
        lots_of(scores.users.text, seed, "even users", step)[present],
        lots_of(scores.services.text, seed, "even services", step),
    )
    return match(ranked, weights, capacities, width, stream(seed, "even", step), lots).places


def _equals_received(
    ranked: Ranked, places: np.ndarray, granted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows and slots of lost wishes, and the equally scored places that count as the wishes."""
    top = ranked.starts[:, None] + np.arange(places.shape[1])
    rows = np.flatnonzero((places > top[:, -1:]).any(axis=1))
    top, places = top[rows], places[rows]
    last = ranked.scores[top[:, -1:]]
    equal = (places > top[:, -1:]) & (ranked.scores[places] == last)
    lost = ~granted[rows] & (ranked.scores[top] == last)
    pairs = np.minimum(equal.sum(axis=1), lost.sum(axis=1))[:, None]
    at, slots = np.nonzero(lost & (lost.cumsum(axis=1) <= pairs))
    return rows[at], slots, places[equal & (equal.cumsum(axis=1) <= pairs)]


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
