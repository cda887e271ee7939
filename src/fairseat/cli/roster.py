"""The roster: who goes where, with the form's other columns, and who is left without a place."""

import re
from collections import defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from fairseat.core.problem import UNLIMITED
from fairseat.errors import counted
from fairseat.ids.lookalikes import name_parts
from fairseat.inputs.capacities import Capacities
from fairseat.inputs.places import choice_numbers
from fairseat.inputs.scores import Scores
from fairseat.ledger.operations import Played
from fairseat.tables.grid import SAMPLE_ROWS
from fairseat.tables.inference import cell_kinds
from fairseat.tables.inference.column_names import is_id, plain, words
from fairseat.tables.inference.users import NO_NAME, RESPONSE

LINES_SHOWN = 5  # of those in which one person waits
TIME_OF_DAY = re.compile(r"[T ,](?!0?0:00)\d\d?[:.]\d\d")

Row: TypeAlias = list[str | int | None]


class Section(NamedTuple):
    service: str | None  # None for those without a place
    heading: str
    rows: list[Row]


class Roster(NamedTuple):
    title: str
    header: list[str]
    sections: list[Section]


def roster_of(played: Played, scores: Scores, capacities: Capacities, title: str) -> Roster:
    """Whoever has cancelled and waits for nothing is left out."""
    ledger, lists = played.after, played.lists
    places = lists.table(ledger.users, ledger.services)
    offered = scores.services.text
    lines = _lines(played, scores, closed=offered[capacities.of(offered) == 0])
    header, people = _people(ledger.users[lists.users], scores)
    rows: dict[str, list[Row]] = defaultdict(list)
    choices = choice_numbers(scores, places).tolist()
    for user, service, choice in zip(places["user"], places["service"], choices, strict=True):
        rows[service].append([*people[user], choice or None, lines.get(user, "")])
    sections = _by_service(rows, capacities)

    gone = set(ledger.users[lists.cancelled[:, 0]]) - lines.keys()
    without = [user for user in ledger.users[lists.users[lists.lengths == 0]] if user not in gone]
    if without:
        left: list[Row] = [[*people[user], None, lines.get(user, "")] for user in without]
        sections.append(Section(None, f"Without a place: {len(left):,}", left))
    for section in sections:
        section.rows.sort(key=_in_order_of_names)
    return Roster(title, [*header, "Choice", "In line"], sections)


def _by_service(rows: dict[str, list[Row]], capacities: Capacities) -> list[Section]:
    """In the order of the capacities. A service that is closed and empty is left out."""
    services = [] if capacities.services is None else capacities.services.tolist()
    seats, details = dict(zip(services, capacities.seats, strict=False)), _details(capacities)
    sections = []
    for service in dict.fromkeys([*services, *rows]):
        taken, capacity = len(rows[service]), seats.get(service, UNLIMITED)
        if taken or capacity:
            limited = capacity < UNLIMITED
            count = f"{taken:,} of {counted(capacity, 'seat')}" if limited else f"{taken:,}"
            name = f"{service} ({details[service]})" if details.get(service) else service
            sections.append(Section(service, f"{name}: {count}", rows[service]))
    return sections


def _details(capacities: Capacities) -> dict[str, str]:
    """The words beside each service's capacity, such as its name or its room."""
    if not capacities.others:
        return {}
    frame = capacities.others.frame
    frame = frame[[name for name in frame if cell_kinds.words(_sample(frame[name]))]]
    return {service: ", ".join(filter(None, cells)) for service, *cells in frame.itertuples()}


def _people(users: pd.Index, scores: Scores) -> tuple[list[str], dict[str, list[str]]]:
    """The headers, and each user's id and other answers. Names come first."""
    form = scores.others.frame if scores.others else pd.DataFrame(index=users)
    answers = form[_about_people(form)].reindex(users, fill_value="")
    answers.insert(0, form.index.name or "User", users, allow_duplicates=True)
    names_first = np.argsort([not plain(one).endswith("name") for one in answers], kind="stable")
    answers = answers.iloc[:, names_first]
    return list(answers), dict(zip(users, answers.to_numpy().tolist(), strict=True))


def _about_people(form: pd.DataFrame) -> list[str]:
    """Not the columns that say nothing, nor the times and numbers that a form gives responses."""
    times = [name for name in form if cell_kinds.mostly(_is_timestamp, _sample(form[name]))]

    def numbers_responses(name: str) -> bool:
        bare = plain(name) == "id" and bool(times)
        return bare or (is_id(name) and not RESPONSE.isdisjoint(words(name)))

    return [
        name
        for name in form
        if name not in times and not numbers_responses(name)
        if not all(map(NO_NAME.fullmatch, form[name]))
    ]


def _is_timestamp(cell: str) -> bool:
    return cell_kinds.dates([cell]) and bool(TIME_OF_DAY.search(cell))


def _sample(column: pd.Series) -> list[str]:
    return column.head(SAMPLE_ROWS).tolist()


def _lines(played: Played, scores: Scores, closed: pd.Index) -> dict[str, str]:
    """Where each user stands in line, for their best choices first. Earlier rounds have none."""
    if not played.is_latest:
        return {}
    waiting, lines = played.waiting(), defaultdict(list)
    waiting = waiting[~waiting["service"].isin(closed)]
    waiting = waiting.iloc[np.argsort(choice_numbers(scores, waiting), kind="stable")]
    for service, place, user in waiting[["service", "place", "user"]].itertuples(index=False):
        lines[user].append(f"no. {place} for {service}")
    return {
        user: "; ".join(own[:LINES_SHOWN])
        + f"; and {len(own) - LINES_SHOWN:,} more" * (len(own) > LINES_SHOWN)
        for user, own in lines.items()
    }


def _in_order_of_names(row: Row) -> list[list[str]]:
    """Without regard to case or accents, and with 9 before 10."""
    return [
        [part.zfill(20) if part.isdecimal() else part for part in name_parts(str(cell))]
        for cell in row[:2]
    ]
