"""What `fairseat status` prints for people to read."""

from fairseat.cli.output import aligned
from fairseat.errors import counted, quoted, shortened
from fairseat.ledger.status import Document


def describe(status: Document) -> str:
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
    sections = [aligned(facts), *_satisfaction(status["satisfaction"]), *_favoured(status)]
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


def _satisfaction(summary: Document | None) -> list[str]:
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


def _favoured(status: Document) -> list[str]:
    """Top-N Fairness, of those who are on either side of 0."""
    sections = []
    for side, sign in (("most", 1), ("least", -1)):
        rows = [
            [_shown(row["user"]), f"{row['fairness']:+.3f}", str(row["rounds"])]
            for row in status[f"{side}_favoured"]
            if sign * round(row["fairness"], 3) > 0
        ]
        if rows:
            sections.append(
                aligned([[f"{side.title()} favoured users", "fairness", "rounds"], *rows])
            )
    return sections or ["Users who wished for the same service have had it equally often.\n"]


def describe_user(status: Document) -> str:
    fairness = round(status["fairness"], 3) + 0.0  # never -0
    facts = [["Rounds", f"{status['rounds']:,}"], ["Top-N Fairness", f"{fairness:+.3f}"]]
    sections = [_in_words(status, fairness), aligned(facts)]
    services = [
        [
            _shown(row["service"]),
            f"{row['wishes']:,}",
            f"{row['seats']:,}",
            f"{row['fair_share']:,.2f}",
        ]
        for row in status["services"]
    ]
    if services:
        sections.append(
            aligned([["Services in their top N", "wishes", "seats", "fair share"], *services])
            + "A fair share is of that service's seats alone, among those who wished for it.\n"
        )
    if latest := status["latest_list"]:
        names = [_shown(service) for service in latest["services"]]
        names += [f"{_shown(service)} (cancelled)" for service in latest["cancelled"]]
        lines = [f"Their list in round {latest['round']:,}", *(names or ["  (empty)"])]
        sections.append("\n".join(lines) + "\n")
    return "\n".join(sections)


def _in_words(status: Document, fairness: float) -> str:
    name, received, top_n = quoted(status["user"]), status["received"], status["top_n"]
    wishes = "first choice" if top_n == 1 else f"top {top_n}"
    if received:
        without, left_out = received["rounds_without"], status["rounds"] - received["rounds"]
        lines = [
            f"User {name} received {counted(received['places'], 'place')} in "
            + counted(received["rounds"], "round")
            + (f", and went without in {without:,}." if without else "."),
            f"Their satisfaction is {received['satisfaction']:.2f}, where 1 is always their "
            f"{wishes}. The mean of all users is {status['mean_satisfaction']:.2f}.",
        ]
    else:
        left_out, lines = status["rounds"], [f"User {name} has no satisfaction yet."]
    if turns := status["turns"]:
        lines.append(
            f"They got a first choice in {counted(turns['first_choices'], 'round')}. A lottery "
            f"would give them {turns['in_a_lottery']:,.1f}. Their due is four fifths of that."
        )
        if round(turns["owed"], 1):
            lines.append(f"Turns at a first choice that even owes them: {turns['owed']:,.1f}.")
    if left_out:
        lines.append(
            f"Not counted: {counted(left_out, 'round')} in which they cancelled or listed "
            "nothing, or from before satisfaction was kept."
        )
    if status["services"]:
        often = "less often than" if fairness < 0 else "more often than"
        lines.append(
            f"They got their {wishes} {often if fairness else 'as often as'} others who wished "
            "for the same."
        )
    return "\n".join(lines) + "\n"


def _shown(name: str) -> str:
    """An id must not be able to send control codes to the terminal."""
    return "  " + (shortened(name) if name.isprintable() else quoted(name))
