"""What a ledger says about how users and services have fared."""

from typing import Any

import numpy as np

from fairseat.core.metrics import fairness_variance
from fairseat.errors import InputError, quoted
from fairseat.ledger.operations import View

SHOWN = 5


def summarise(view: View) -> dict[str, Any]:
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
        "open_round": view.open_round,
        "users": len(seen),
        "services": len(ledger.services),
        "fairness_variance": fairness_variance(fairness, counts.attended),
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
