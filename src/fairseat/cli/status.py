"""`fairseat status`."""

import json
from argparse import Namespace
from typing import Any

from fairseat.cli.output import aligned, print_bytes
from fairseat.daily.ledger_file import read_book
from fairseat.daily.status import summarise
from fairseat.errors import LedgerError


def run(arguments: Namespace) -> None:
    book = read_book(arguments.ledger)
    if book is None:
        state = "has no rounds yet" if arguments.ledger.exists() else "does not exist"
        raise LedgerError(f"{arguments.ledger} {state}; `fairseat recommend` starts a ledger")
    status = summarise(book)
    text = json.dumps(status, indent=2) + "\n" if arguments.json else _describe(status)
    print_bytes(text.encode())


def _describe(status: dict[str, Any]) -> str:
    facts = [
        ["Rounds", f"{status['rounds']:,}"],
        ["Users", f"{status['users']:,}"],
        ["Services", f"{status['services']:,}"],
        ["Top N", str(status["top_n"])],
        ["Last strategy", status["strategy"]],
        ["Fairness variance", f"{status['fairness_variance']:.4g}"],
    ]
    sections = [aligned(facts)]
    for side in ("most", "least"):
        users = [
            [_shown(row["user"]), f"{row['fairness']:+.3f}", str(row["rounds"])]
            for row in status[f"{side}_favoured"]
        ]
        sections.append(aligned([[f"{side.title()} favoured users", "fairness", "rounds"], *users]))
    services = [
        [_shown(row["service"]), f"{row['wishes']:,}", f"{row['seats']:,}"]
        for row in status["most_contested"]
    ]
    sections.append(
        aligned([["Most contested services", "wishes", "seats"], *services])
        if services
        else "No service has turned anyone away.\n"
    )
    return "\n".join(sections)


def _shown(name: str) -> str:
    """An id must not be able to send control codes to the terminal."""
    return "  " + (name if name.isprintable() else repr(name))
