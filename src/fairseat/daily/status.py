"""What a ledger says about how users and services have fared."""

from typing import Any

import numpy as np

from fairseat.daily.keeper import View
from fairseat.errors import InputError, quoted
from fairseat.metrics import fairness_variance

SHOWN = 5


def summarise(view: View) -> dict[str, Any]:
    """The document that `fairseat status --json` prints."""
    book, ledger = view.book, view.book.ledger
    fairness, rates = book.fairness, ledger.rates()
    seen = np.flatnonzero(ledger.attended)
    contested = np.flatnonzero(ledger.service_granted < ledger.service_wished)

    def users(sign: int) -> list[dict[str, Any]]:
        return [
            {
                "user": book.users[user],
                "fairness": float(fairness[user]),
                "rounds": int(ledger.attended[user]),
            }
            for user in seen[np.argsort(sign * fairness[seen].round(9), kind="stable")[:SHOWN]]
        ]

    return {
        "rounds": ledger.rounds,
        "top_n": ledger.top_n,
        "strategy": "serve" if book.served else book.strategy,
        "open_round": view.open_round,
        "users": len(seen),
        "services": len(book.services),
        "fairness_variance": fairness_variance(fairness, ledger.attended),
        "most_favoured": users(-1),
        "least_favoured": users(1),
        "most_contested": [
            {
                "service": book.services[service],
                "wishes": int(ledger.service_wished[service]),
                "seats": int(ledger.service_granted[service]),
            }
            for service in contested[np.argsort(rates[contested], kind="stable")[:SHOWN]]
        ],
    }


def explain(view: View, user_id: str, source: str) -> dict[str, Any]:
    """The document that `fairseat status --user ID --json` prints."""
    book, ledger = view.book, view.book.ledger
    if user_id not in book.users:
        raise InputError(f"{source} has no user {quoted(user_id)}")
    user = book.users.get_loc(user_id)
    seats, wishes = ledger.counts_of(user)
    shares = wishes * ledger.rates()
    wanted = np.flatnonzero(wishes)
    lists = ((number, book.lists(number).services_of(user)) for number in sorted(book.kept)[::-1])
    number, services = next(((at, own) for at, own in lists if own is not None), (0, None))
    return {
        "user": user_id,
        "rounds": int(ledger.attended[user]),
        "fairness": float(book.fairness[user]),
        "services": [
            {
                "service": book.services[service],
                "wishes": int(wishes[service]),
                "seats": int(seats[service]),
                "fair_share": float(shares[service]),
            }
            for service in wanted[np.argsort(-wishes[wanted], kind="stable")]
        ],
        "latest_list": None
        if services is None
        else {"round": number, "services": book.services[services].tolist()},
    }
