"""What a ledger says about how users and services have fared."""

from typing import Any

import numpy as np
import pandas as pd

from fairseat.core.metrics import fairness_variance
from fairseat.core.problem import NO_SERVICE
from fairseat.core.satisfaction import worst_tenth
from fairseat.errors import InputError, quoted
from fairseat.ids.lookalikes import spelling_hint
from fairseat.inputs.traits import Traits
from fairseat.ledger.open_rounds import View
from fairseat.ledger.state import Ledger
from fairseat.strategies.even.turns import SHARE_DUE

SHOWN = 5
# Lists are very unequal if the worst-off tenth have less than this share of the mean, among users
# who have been there for long enough to expect this many full lists.
UNEQUAL, ENOUGH_LISTS = 0.75, 3

Document = dict[str, Any]


def summarise(view: View, traits: Traits) -> Document:
    """What `fairseat status --json` prints."""
    ledger, counts = view.ledger, view.ledger.counts
    seen = np.flatnonzero(counts.attended)
    contested = np.flatnonzero(counts.service_granted < counts.service_wished)
    return {
        "rounds": counts.rounds,
        "top_n": counts.top_n,
        "strategy": "serve" if ledger.served else ledger.strategy,
        "open_round": view.open_rounds[-1] if view.open_rounds else None,
        "open_rounds": view.open_rounds,
        "users": len(seen),
        "services": len(ledger.services),
        "fairness_variance": fairness_variance(ledger.fairness, counts.attended),
        "satisfaction": _satisfaction(ledger, traits),
        "most_favoured": [fairness_of(ledger, one) for one in lowest(-ledger.fairness, seen)],
        "least_favoured": [fairness_of(ledger, one) for one in lowest(ledger.fairness, seen)],
        "most_contested": [demand_for(ledger, one) for one in lowest(counts.rates(), contested)],
    }


def explain(view: View, user_id: str, source: str) -> Document:
    """What `fairseat status --user ID --json` prints."""
    ledger, counts = view.ledger, view.ledger.counts
    if user_id not in ledger.users:
        hint = spelling_hint(pd.Index([user_id]), ledger.users)
        raise InputError(f"{source} has no user {quoted(user_id)}{hint}")
    user = ledger.users.get_loc(user_id)
    seats, wishes = counts.counts_of(user)
    shares, means = wishes * counts.rates(), ledger.satisfaction_by_user()
    return fairness_of(ledger, user) | {
        "top_n": counts.top_n,
        "received": received_by(ledger, user) if ledger.received.rounds[user] else None,
        "turns": _turns(ledger, user),
        "mean_satisfaction": float(means.mean()) if len(means) else None,
        "services": [
            {
                "service": ledger.services[service],
                "wishes": int(wishes[service]),
                "seats": int(seats[service]),
                "fair_share": float(shares[service]),
            }
            for service in lowest(-wishes, np.flatnonzero(wishes), len(wishes))
        ],
        "latest_list": _latest_list(ledger, user),
    }


def inequality(ledger: Ledger) -> Document | None:
    """The spread among users who have come often enough to tell, if it is very wide."""
    means, rounds = ledger.received.means(), ledger.received.rounds
    if not rounds.any() or not len(regular := means[rounds * np.nanmean(means) >= ENOUGH_LISTS]):
        return None
    spread = spread_of(regular)
    return spread if spread["worst_tenth"] < UNEQUAL * spread["mean"] else None


def lowest(values: np.ndarray, among: np.ndarray, most: int = SHOWN) -> np.ndarray:
    """The numbers with the lowest values, rounded so that equal fractions keep their order."""
    return among[np.argsort(values[among].round(9), kind="stable")[:most]]


def spread_of(means: np.ndarray) -> Document:
    return {"users": len(means), "mean": float(means.mean()), "worst_tenth": worst_tenth(means)}


def spread_by_group(ledger: Ledger, traits: Traits) -> list[Document]:
    """The lowest mean first. Users without a group are together under None."""
    counted, numbers = ledger.received.rounds > 0, traits.groups_of(ledger.users)
    if traits.groups is None or numbers is None:
        return []
    names, means = [*traits.groups.cat.categories, None], ledger.received.means()[counted]
    members = pd.Series(means).groupby(numbers[counted]).indices
    spreads = [{"group": names[number]} | spread_of(means[own]) for number, own in members.items()]
    return sorted(spreads, key=lambda spread: spread["mean"])


def fairness_of(ledger: Ledger, user: int) -> Document:
    return {
        "user": ledger.users[user],
        "fairness": float(ledger.fairness[user]),
        "rounds": int(ledger.counts.attended[user]),
    }


def received_by(ledger: Ledger, user: int) -> Document:
    """For a user who has a counted round."""
    received = ledger.received
    return {
        "user": ledger.users[user],
        "satisfaction": float(np.clip(received.satisfaction[user] / received.rounds[user], 0, 1)),
        "rounds": int(received.rounds[user]),
        "places": int(received.places[user]),
        "rounds_without": int(received.without[user]),
    }


def demand_for(ledger: Ledger, service: int) -> Document:
    return {
        "service": ledger.services[service],
        "wishes": int(ledger.counts.service_wished[service]),
        "seats": int(ledger.counts.service_granted[service]),
    }


def _turns(ledger: Ledger, user: int) -> Document | None:
    """None before the first round that counts for them."""
    received = ledger.received
    if not (chances := float(received.chances[user].round(9))) and not received.firsts[user]:
        return None
    return {
        "first_choices": int(received.firsts[user]),
        "in_a_lottery": chances,
        "due": SHARE_DUE * chances,
        "owed": max(float(received.turns[user].round(9)), 0.0),
    }


def _satisfaction(ledger: Ledger, traits: Traits) -> Document | None:
    received, means = ledger.received, ledger.received.means()
    if not len(counted := np.flatnonzero(received.rounds)):
        return None
    worst_first = lowest(means, counted, len(counted))
    without = lowest(-received.without, worst_first[received.without[worst_first] > 0])
    summary = spread_of(means[counted]) | {
        "worst_off": [received_by(ledger, user) for user in worst_first[:SHOWN]],
        "most_often_without": [received_by(ledger, user) for user in without],
    }
    groups = spread_by_group(ledger, traits)
    return summary | {"groups": groups} if groups else summary


def _latest_list(ledger: Ledger, user: int) -> Document | None:
    for number in sorted(ledger.kept, reverse=True):
        lists = ledger.lists(number)
        if (services := lists.services_of(user)) is not None:
            cancelled = lists.cancelled[lists.cancelled[:, 0] == user, 1]
            return {
                "round": number,
                "services": ledger.services[services].tolist(),
                "cancelled": ledger.services[cancelled[cancelled != NO_SERVICE]].tolist(),
            }
    return None
