"""`fairseat status`."""

import json
from argparse import Namespace
from typing import Any

from fairseat.cli.ledger import existing_ledger
from fairseat.cli.output import aligned, print_bytes
from fairseat.errors import quoted, shortened
from fairseat.ledger import operations
from fairseat.ledger.status import explain, summarise


def run(arguments: Namespace) -> None:
    store, user = existing_ledger(arguments.ledger), arguments.user
    with operations.view(store) as view:
        assert view
        status = summarise(view) if user is None else explain(view, user, store.name)
    describe = _describe if user is None else _describe_user
    text = json.dumps(status, indent=2) + "\n" if arguments.json else describe(status)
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
    if status["open_round"]:
        facts.insert(1, ["Still being served", status["open_round"]])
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


def _describe_user(status: dict[str, Any]) -> str:
    fairness = round(status["fairness"], 3) + 0.0
    standing = "has had a fair share"
    if fairness:
        standing = "is owed seats" if fairness < 0 else "has had more than a fair share"
    summary = f"User {quoted(status['user'])} {standing}.\n"
    facts = [["Rounds", f"{status['rounds']:,}"], ["Fairness", f"{fairness:+.3f}"]]
    services = [
        [
            _shown(row["service"]),
            f"{row['wishes']:,}",
            f"{row['seats']:,}",
            f"{row['fair_share']:,.2f}",
        ]
        for row in status["services"]
    ]
    sections = [summary + aligned(facts)]
    if services:
        sections.append(
            aligned([["Services in their top N", "wishes", "seats", "fair share"], *services])
        )
    if latest := status["latest_list"]:
        names = [_shown(service) + "\n" for service in latest["services"]] or ["  (empty)\n"]
        sections.append(f"Their list in round {latest['round']:,}\n" + "".join(names))
    return "\n".join(sections)


def _shown(name: str) -> str:
    """An id must not be able to send control codes to the terminal."""
    return "  " + (shortened(name) if name.isprintable() else quoted(name))
