"""Giving places back in the latest round, and passing their seats on."""

from dataclasses import replace
from typing import NamedTuple

import msgspec
import numpy as np
import pandas as pd

from fairseat.core.problem import NO_SERVICE
from fairseat.core.satisfaction import satisfaction_of_one
from fairseat.errors import InputError, LedgerError, name_some, quoted
from fairseat.ids.matching import positions
from fairseat.inputs.scores import Inputs
from fairseat.ledger.digests import changed_inputs_warning
from fairseat.ledger.lists import Lists
from fairseat.ledger.requests import Request
from fairseat.ledger.state import Ledger
from fairseat.ledger.store import Saved, Store
from fairseat.ledger.waiting import Lines

CANCELLED, GAINED, GAVE_UP = "cancelled", "gained", "gave up"


class Change(NamedTuple):
    user: str
    change: str
    service: str


class Cancellation(NamedTuple):
    round_name: str
    changes: list[Change]
    warnings: list[str]

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.changes, columns=Change._fields, dtype=str)


def cancel(store: Store, inputs: Inputs, user: str, service: str | None) -> Cancellation:
    """In a transaction that writes. None for the service stands for all the user's places."""
    if not (saved := store.current()):
        raise LedgerError(f"{store.name} has no round in which to cancel")
    if saved.open_rounds:
        return _cancel_served(store, saved, inputs, user, service)

    ledger = store.load(saved)
    name, lines = ledger.name_of(saved.rounds), Lines(ledger, inputs)
    row = lines.lists.row_of(ledger.users.get_indexer([user])[0])
    if row is None:
        raise InputError(f"user {quoted(user)} took no part in the latest round, {name}")
    number, own = lines.lists.users[row], lines.held[row]
    earlier = lines.cancelled[lines.cancelled[:, 0] == number, 1]
    names = [ledger.services[of[of != NO_SERVICE]].tolist() for of in (own, earlier)]
    freed = ledger.services.get_indexer(_to_give_back(user, service, *names, name)).tolist()
    withdraws = service is None and NO_SERVICE not in earlier
    warnings = changed_inputs_warning(ledger, inputs)
    if not freed and not withdraws:
        return Cancellation(name, [], warnings)

    pairs = [(number, one) for one in freed + [NO_SERVICE] * withdraws]
    lines.cancelled = np.concatenate([lines.cancelled, np.array(pairs, np.int32)])
    before = {row: own.copy()}
    own[np.isin(own, freed)] = NO_SERVICE
    for one in freed:
        _pass_on(lines, one, before)
    after, changes = _amended(ledger, lines, before, [(row, one) for one in freed])
    store.commit(store.write(after), store.previous())
    return Cancellation(name, changes, warnings)


def _to_give_back(
    user: str, service: str | None, held: list[str], cancelled: list[str], round_name: str
) -> list[str]:
    if service is None or service in held + cancelled:
        return [one for one in held if service in (None, one)]
    raise InputError(
        f"user {quoted(user)} has no place at {quoted(service)} in round {round_name}; "
        + (f"they have {name_some(held)}" if held else "they have none at all")
    )


def _pass_on(lines: Lines, service: int, before: dict[int, np.ndarray]) -> None:
    """`before` collects the lists that change, as they were. Each step betters one, so it ends."""
    services = lines.ranked.services
    while service != NO_SERVICE:
        lines.free[service] += 1
        if lines.free[service] <= 0:  # It was over its capacity.
            return
        line = lines.for_services(np.arange(len(lines.free)) == service)
        if not len(line.rows):
            return
        row = int(line.rows[0])
        own = lines.held[row]
        before.setdefault(row, own.copy())
        given_up = NO_SERVICE
        if (own != NO_SERVICE).sum() >= lines.room()[row]:
            candidates = services[lines.ranked.starts[row] : lines.ranked.stops[row]]
            given_up = candidates[np.isin(candidates, own[own != NO_SERVICE])][-1]
        own[np.argmax(own == given_up)] = service
        lines.free[service] -= 1
        service = given_up


def _amended(
    ledger: Ledger, lines: Lines, before: dict[int, np.ndarray], cancelled: list[tuple[int, int]]
) -> tuple[Ledger, list[Change]]:
    """The ledger with the round as it now stands, and who has to be told what."""
    number, old = ledger.counts.rounds, lines.lists
    ledger = ledger.with_wishes(ledger.users, ledger.services, ledger.counts.listed)
    lists, changes = old._replace(cancelled=lines.cancelled), []
    for row, was in before.items():
        user, now = old.users[row], lines.held[row]
        for service in was[(was != NO_SERVICE) & ~np.isin(was, now)]:
            gives_back = (row, service) in cancelled
            ledger.counts.amend(user, service, granted=-1, wished=-gives_back)
            change = CANCELLED if gives_back else GAVE_UP
            changes.append(Change(ledger.users[user], change, ledger.services[service]))
        for service in now[(now != NO_SERVICE) & ~np.isin(now, was)]:
            ledger.counts.amend(user, service, granted=1, wished=0)
            changes.append(Change(ledger.users[user], GAINED, ledger.services[service]))
        lists = _with_row(lists, lines, row)
    if not ledger.kept[number].settings:  # It was recorded before satisfaction was counted.
        lists = lists._replace(satisfaction=old.satisfaction)

    ledger.received.amend_round(
        old.users, (old.satisfaction, old.lengths), (lists.satisfaction, lists.lengths)
    )
    ledger.left_empty[old.users] += ledger.empty_places(lists) - ledger.empty_places(old)
    kept = ledger.kept | {number: ledger.kept[number]._replace(arrays=lists._asdict())}
    return replace(ledger, fairness=ledger.counts.end_round(old.users), kept=kept), changes


def _with_row(lists: Lists, lines: Lines, row: int) -> Lists:
    """A place that the user had keeps its recorded score. A new one gets today's."""
    own = slice(lines.ranked.starts[row], lines.ranked.stops[row])
    candidates, scores = lines.ranked.services[own].tolist(), lines.ranked.scores[own]
    entries = lists.entries_of(row)
    recorded = zip(lists.original_positions[entries], lists.scores[entries], strict=True)
    known = {service: (at + 1, scores[at]) for at, service in enumerate(candidates)}
    known |= dict(zip(lists.services[entries].tolist(), recorded, strict=True))
    held = sorted(
        (one for one in lines.held[row].tolist() if one != NO_SERVICE), key=known.__getitem__
    )

    cancelled = lists.cancelled[lists.cancelled[:, 0] == lists.users[row], 1]
    cancelled = cancelled[cancelled != NO_SERVICE].tolist()
    satisfaction = _satisfaction(
        candidates, scores, held, cancelled, lines.held.shape[1], lists.satisfaction[row]
    )
    originals, values = ([known[one][at] for one in held] for at in (0, 1))
    return lists.with_row(row, held, values, originals, satisfaction)


def _satisfaction(
    candidates: list, scores: np.ndarray, held: list, cancelled: list, top_n: int, recorded: float
) -> float:
    """As if the user had never listed what they cancelled, and had asked for as many fewer places.

    The round does not count for one who has given back all that they had.
    """
    if cancelled and not held:
        return np.nan
    if not held or not set(held) <= set(candidates):  # Today's scores cannot tell.
        return recorded
    listed = [at for at, service in enumerate(candidates) if service not in cancelled]
    places = np.flatnonzero([candidates[at] in held for at in listed])
    depth = min(top_n - len(cancelled), len(listed))
    return float(satisfaction_of_one(scores[listed], places, depth))


def _cancel_served(
    store: Store, saved: Saved, inputs: Inputs, user: str, service: str | None
) -> Cancellation:
    """Nobody waits in a served round, so the seat is free for a later visitor."""
    for round_id, key in reversed(saved.open_rounds.items()):
        # A round that has had a single visitor may come of a mistyped id.
        if (request := store.request_of(key, user)) or store.visitors(key) > 1:
            break
    if request is None:
        raise InputError(
            f"user {quoted(user)} took no part in the latest round, {quoted(round_id)}"
        )
    freed = _to_give_back(
        user, service, request.services, request.cancelled or [], quoted(round_id)
    )
    if freed:
        store.replace_request(key, request, _without(request, freed, inputs, saved.top_n))
    return Cancellation(quoted(round_id), [Change(user, CANCELLED, one) for one in freed], [])


def _without(request: Request, freed: list[str], inputs: Inputs, top_n: int) -> Request:
    kept = [at for at, service in enumerate(request.services) if service not in freed]
    services, scores, originals = (
        [column[at] for at in kept]
        for column in (request.services, request.scores, request.positions)
    )
    cancelled, satisfaction = (request.cancelled or []) + freed, request.satisfaction
    if satisfaction is not None:
        table = inputs.scores
        (row,) = positions(table.users.text, pd.Index([request.user], dtype=str))
        known = row >= 0 and not request.brings_scores
        own = slice(table.starts[row], table.starts[row + 1]) if known else slice(0)
        candidates = table.services.text[table.candidates[own]].tolist()
        satisfaction = _satisfaction(
            candidates, table.values[own], services, cancelled, top_n, satisfaction
        )
    return msgspec.structs.replace(
        request,
        services=services,
        scores=scores,
        positions=originals,
        satisfaction=satisfaction if services else None,
        cancelled=cancelled,
    )
