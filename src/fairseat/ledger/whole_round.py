"""A whole round in a ledger: from the caller's ids to the ledger's numbers, and back to lists."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairseat import strategies
from fairseat.core.counts import Counts
from fairseat.core.problem import NO_SERVICE, Wishes, renumbered
from fairseat.core.round import Lots
from fairseat.ids.lots import lots_of
from fairseat.ids.matching import enrol
from fairseat.inputs.scores import Inputs
from fairseat.ledger.digests import digests_of
from fairseat.ledger.lists import NO_CANCELLATIONS, Lists
from fairseat.ledger.policy import Policy
from fairseat.ledger.state import Kept, Ledger
from fairseat.playing.whole_round import Day, play_round


def play(ledger: Ledger, inputs: Inputs, policy: Policy, round_id: str | None) -> Ledger:
    """The ledger after this round."""
    scores, _, present = inputs
    user_ids, user_numbers = enrol(ledger.users, scores.users.text)
    service_ids, service_numbers = enrol(ledger.services, scores.services.text)
    present = present[np.argsort(user_numbers[present], kind="stable")]
    seed, step = policy.seed, ledger.counts.rounds
    day = Day(
        _wishes(inputs, ledger.counts, user_ids, user_numbers, service_ids, service_numbers),
        user_numbers[present].astype(np.int64),
        scores.ranked(present),
        service_numbers,
        policy.traits.priorities_of(user_ids),
        policy.traits.groups_of(user_ids),
        lambda: Lots(
            lots_of(scores.users.text, seed, "even users", step)[present],
            lots_of(scores.services.text, seed, "even services", step),
        ),
    )
    strategy = strategies.create(policy.strategy)
    played = play_round(ledger.accounts, day, strategy, policy.fill, seed)

    taken = played.places[played.places >= 0]
    lists = Lists.of(
        played.receipts,
        service_numbers[scores.candidates[taken]],
        scores.values[taken],
        taken - np.repeat(day.ranked.starts - 1, played.receipts.lengths),
        NO_CANCELLATIONS,
    )
    digests = digests_of(inputs, user_numbers, service_numbers)
    after = replace(ledger, users=user_ids, services=service_ids, strategy=policy.strategy)
    return after.with_round(
        round_id,
        played.accounts,
        played.fairness,
        Kept(lists._asdict(), digests, {"fill": policy.fill, "seed": seed}),
    )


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
