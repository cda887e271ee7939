"""`fairseat status`."""

import json
from argparse import Namespace
from typing import Any

import pandas as pd

from fairseat.cli.inputs import options_for
from fairseat.cli.ledger import existing_ledger
from fairseat.cli.output import aligned, print_bytes
from fairseat.errors import LedgerError, quoted, shortened
from fairseat.inputs.traits import Traits, read_groups
from fairseat.ledger import operations
from fairseat.ledger.open_rounds import View
from fairseat.ledger.status import explain, summarise


def run(arguments: Namespace) -> None:
    store, user = existing_ledger(arguments.ledger), arguments.user

    def work(view: View | None) -> dict[str, Any]:
        if view is None:
            raise LedgerError(f"{store.name} has no rounds yet")
        if user is not None:
            return explain(view, user, store.name)
        return summarise(view, _traits(arguments, view.ledger.users))

    status = operations.report(store, work)
    describe = _describe if user is None else _describe_user
    text = json.dumps(status, indent=2) + "\n" if arguments.json else describe(status)
    print_bytes(text.encode())


def _traits(arguments: Namespace, users: pd.Index) -> Traits:
    if not arguments.groups:
        return Traits()
    # The table shows who is in no group, and the ledger need not know every member.
    return Traits(read_groups(arguments.groups, users, **options_for(arguments, "groups"))[0])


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
        facts.insert(1, ["Still being served", shortened(status["open_round"])])
    sections = [aligned(facts), *_describe_satisfaction(status["satisfaction"])]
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


def _describe_satisfaction(summary: dict[str, Any] | None) -> list[str]:
    if summary is None:
        return ["Satisfaction is counted from the next round on.\n"]
    spreads = [("all users", summary)]
    spreads += [(own["group"] or "(no group)", own) for own in summary.get("groups", [])]
    rows = [
        [_shown(name), f"{own['mean']:.3f}", f"{own['worst_tenth']:.3f}", f"{own['users']:,}"]
        for name, own in spreads
    ]
    sections = [aligned([["Satisfaction, from 0 to 1", "mean", "worst-off tenth", "users"], *rows])]
    titles = {"worst_off": "Worst-off users", "most_often_without": "Most often without a place"}
    for key, title in titles.items():
        rows = [
            [_shown(own["user"]), f"{own['satisfaction']:.3f}"]
            + [f"{own[count]:,}" for count in ("rounds", "places", "rounds_without")]
            for own in summary[key]
        ]
        header = [title, "satisfaction", "rounds", "places", "rounds without"]
        sections.append(aligned([header, *rows]) if rows else "Nobody has gone without a place.\n")
    return sections


def _in_words(status: dict[str, Any]) -> str:
    name, received, lines = quoted(status["user"]), status["received"], []
    if received:
        places, rounds, without = (received[key] for key in ("places", "rounds", "rounds_without"))
        lines += [
            f"User {name} received {places:,} place{'s' * (places != 1)} in {rounds:,} "
            f"round{'s' * (rounds != 1)}"
            + (f", and went without in {without:,}." if without else "."),
            f"Their satisfaction is {received['satisfaction']:.2f}, where 1 is always their own "
            f"top N. The mean of all users is {status['mean_satisfaction']:.2f}.",
        ]
    else:
        lines.append(f"No round has been counted towards the satisfaction of user {name}.")
    fairness = round(status["fairness"], 3)
    compared = (
        "as often as" if not fairness else "less often than" if fairness < 0 else "more often than"
    )
    lines.append(f"Their top N were granted {compared} to others who wished for the same services.")
    return "".join(f"{line}\n" for line in lines)


def _describe_user(status: dict[str, Any]) -> str:
    fairness = round(status["fairness"], 3) + 0.0
    facts = [["Rounds", f"{status['rounds']:,}"], ["Top-N Fairness", f"{fairness:+.3f}"]]
    services = [
        [
            _shown(row["service"]),
            f"{row['wishes']:,}",
            f"{row['seats']:,}",
            f"{row['fair_share']:,.2f}",
        ]
        for row in status["services"]
    ]
    sections = [_in_words(status), aligned(facts)]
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
