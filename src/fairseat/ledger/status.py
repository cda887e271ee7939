"""What a ledger says about how users and services have fared."""

from typing import Any

import numpy as np
import pandas as pd

from fairseat.core.metrics import fairness_variance
from fairseat.core.satisfaction import worst_tenth
from fairseat.errors import InputError, quoted
from fairseat.inputs.traits import Traits
from fairseat.ledger.open_rounds import View
from fairseat.ledger.state import Ledger
from fairseat.strategies import EVEN

SHOWN = 5
# Lists are very unequal if the worst-off tenth have less than this share of the mean, among users
# who have been there for long enough to expect this many full lists.
UNEQUAL, ENOUGH_LISTS = 0.75, 3


def summarise(view: View, traits: Traits) -> dict[str, Any]:
    """The document that `fairseat status --json` prints."""
    ledger, counts = view.ledger, view.ledger.counts
    fairness, rates = ledger.fairness, counts.rates()
    seen = np.flatnonzero(counts.attended)
    contested = np.flatnonzero(counts.service_granted < counts.service_wished)

    def users(sign: int) -> list[dict[str, Any]]:
        return [
            {
                "user": ledger.users[user],
                "fairness": float(fairness[user]),
                "rounds": int(counts.attended[user]),
            }
            for user in seen[np.argsort(sign * fairness[seen].round(9), kind="stable")[:SHOWN]]
        ]

    return {
        "rounds": counts.rounds,
        "top_n": counts.top_n,
        "strategy": "serve" if ledger.served else ledger.strategy,
        "open_round": view.open_rounds[-1] if view.open_rounds else None,
        "open_rounds": view.open_rounds,
        "users": len(seen),
        "services": len(ledger.services),
        "fairness_variance": fairness_variance(fairness, counts.attended),
        "satisfaction": _satisfaction(ledger, traits),
        "most_favoured": users(-1),
        "least_favoured": users(1),
        "most_contested": [
            {
                "service": ledger.services[service],
                "wishes": int(counts.service_wished[service]),
                "seats": int(counts.service_granted[service]),
            }
            for service in contested[np.argsort(rates[contested], kind="stable")[:SHOWN]]
        ],
    }


def _satisfaction(ledger: Ledger, traits: Traits) -> dict[str, Any] | None:
    received, means = ledger.received, ledger.received.means()
    if not len(rated := np.flatnonzero(received.rounds)):
        return None
    without = rated[received.without[rated] > 0]
    without = without[np.lexsort((means[without], -received.without[without]))]
    worst = rated[np.argsort(means[rated].round(9), kind="stable")]
    summary: dict[str, Any] = _spread(means[rated]) | {
        name: [{"user": ledger.users[user]} | _received(ledger, user) for user in users[:SHOWN]]
        for name, users in (("worst_off", worst), ("most_often_without", without))
    }
    if (groups := traits.groups_of(ledger.users)) is not None and traits.groups is not None:
        names = [*traits.groups.cat.categories, None]
        by_group = pd.Series(means[rated]).groupby(groups[rated])
        rows = [{"group": names[code]} | _spread(own.to_numpy()) for code, own in by_group]
        summary["groups"] = sorted(rows, key=lambda row: row["mean"])
    return summary


def _spread(means: np.ndarray) -> dict[str, Any]:
    return {"users": len(means), "mean": float(means.mean()), "worst_tenth": worst_tenth(means)}


def _received(ledger: Ledger, user: int) -> dict[str, Any]:
    received = ledger.received
    return {
        "satisfaction": min(
            max(float(received.satisfaction[user] / received.rounds[user]), 0.0), 1.0
        ),
        "rounds": int(received.rounds[user]),
        "places": int(received.places[user]),
        "rounds_without": int(received.without[user]),
    }


def inequality(ledger: Ledger) -> dict[str, Any] | None:
    """The mean and the worst-off tenth, if a strategy other than `even` has left them far apart."""
    means, rounds = ledger.received.means(), ledger.received.rounds
    if ledger.strategy == EVEN or not rounds.any():
        return None
    settled = means[rounds * np.nanmean(means) >= ENOUGH_LISTS]
    spread = _spread(settled) if len(settled) else None
    return spread if spread and spread["worst_tenth"] < UNEQUAL * spread["mean"] else None


def explain(view: View, user_id: str, source: str) -> dict[str, Any]:
    """The document that `fairseat status --user ID --json` prints."""
    ledger, counts = view.ledger, view.ledger.counts
    if user_id not in ledger.users:
        raise InputError(f"{source} has no user {quoted(user_id)}")
    user = ledger.users.get_loc(user_id)
    seats, wishes = counts.counts_of(user)
    shares = wishes * counts.rates()
    wanted = np.flatnonzero(wishes)
    lists = (
        (number, ledger.lists(number).services_of(user)) for number in sorted(ledger.kept)[::-1]
    )
    number, services = next(((at, own) for at, own in lists if own is not None), (0, None))
    return {
        "user": user_id,
        "rounds": int(counts.attended[user]),
        "fairness": float(ledger.fairness[user]),
        "received": _received(ledger, user) if ledger.received.rounds[user] else None,
        "mean_satisfaction": float(np.nanmean(ledger.received.means()))
        if ledger.received.rounds.any()
        else None,
        "services": [
            {
                "service": ledger.services[service],
                "wishes": int(wishes[service]),
                "seats": int(seats[service]),
                "fair_share": float(shares[service]),
            }
            for service in wanted[np.argsort(-wishes[wanted], kind="stable")]
        ],
        "latest_list": None
        if services is None
        else {"round": number, "services": ledger.services[services].tolist()},
    }
