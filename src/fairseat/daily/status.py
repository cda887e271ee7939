"""What a ledger says about how users and services have fared."""

from typing import Any

import numpy as np

from fairseat.daily.book import Book
from fairseat.metrics import fairness_variance

SHOWN = 5


def summarise(book: Book) -> dict[str, Any]:
    """The document that `fairseat status --json` prints."""
    ledger = book.ledger
    fairness, rates = ledger.fairness(), ledger.rates()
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
        "strategy": book.strategy,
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
