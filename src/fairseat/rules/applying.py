"""Applying rules to one round's users and services."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fairseat.core.problem import UNLIMITED, Ranked
from fairseat.errors import quoted
from fairseat.rules.bounds import Rule, RuledRound, one_group, ones_at
from fairseat.rules.columns import Columns
from fairseat.rules.reading import EACH_SERVICE, Limit, Rules, Word


def apply_rules(
    rules: Rules,
    users: Columns,
    services: Columns,
    ranked: Ranked,
    capacities: np.ndarray,
    top_n: int,
) -> RuledRound:
    """The round's services are all that are on offer, whether or not anybody listed them."""
    fixed = _fixed_seats(rules, users, services)
    round_ = RuledRound(
        users.ids[: users.count],
        services.ids[: services.count],
        ranked,
        capacities,
        top_n,
        fixed=np.array([user * services.count + service for user, service in fixed], np.int64),
        places=places_of(rules, users, top_n),
        parties=_parties(rules.together, users),
        minimums=np.nan_to_num(services.numbers(rules.minimum)[: services.count]).astype(np.int64),
        unlisted=rules.unlisted,
        rules=[],
    )
    # In this order, a conflict is told from its most particular rule to its most general one.
    round_.rules.extend(_fixed_rules(fixed, round_))
    round_.rules.extend(_limit(one, round_, users, services) for one in rules.limits)
    round_.rules.extend(_column_rules(rules, round_, users, services))
    return round_


def places_of(rules: Rules, users: Columns, top_n: int) -> np.ndarray:
    return np.fmin(users.numbers(rules.places)[: users.count], top_n).astype(np.int64)


def _fixed_seats(rules: Rules, users: Columns, services: Columns) -> dict[tuple[int, int], str]:
    """The words for each fixed seat in this round, by its user and service."""
    seats = {}
    for user, service in rules.fixed:
        users.require_id(user, may_be_new=True)
        services.require_id(service)
        if user.text in users.ids and service.text in services.ids:
            seat = users.ids.get_loc(user.text), services.ids.get_loc(service.text)
            if seat[0] < users.count and seat[1] < services.count:
                seats[seat] = f"fixed: {{{user.text}: {service.text}}} ({user.place})"
    return seats


def _parties(column: Word | None, users: Columns) -> np.ndarray:
    if column is None:
        return np.arange(users.count)
    groups = users.groups(column)[0][: users.count]
    links = sparse.block_array([[None, groups], [groups.T, None]])
    return connected_components(links)[1][: users.count].astype(np.int64)


def _fixed_rules(fixed: dict[tuple[int, int], str], round_: RuledRound) -> Iterator[Rule]:
    for service in dict.fromkeys(service for _, service in fixed):
        seats = {user: [words] for (user, at), words in fixed.items() if at == service}
        groups = pd.Index(seats).get_indexer(np.arange(len(round_.users)))
        there = one_group(np.arange(len(round_.services)) == service)
        yield Rule("fixed", list(seats.values()), groups, there, least=1)


def _limit(limit: Limit, round_: RuledRound, users: Columns, services: Columns) -> Rule:
    who, where = users.select(limit.users)[: users.count], services.select(limit.services)
    groups, words = one_group(where), [limit.words]
    if limit.each:
        groups, names = services.groups(None if limit.each.text == EACH_SERVICE else limit.each)
        groups = sparse.csr_array(groups * where[:, None])
        words = [f"{limit.words} for {quoted(name)}" for name in names]
    least = _number_by_group(limit.least, groups, services, 0)
    most = _number_by_group(limit.most, groups, services, UNLIMITED)
    groups = groups[: services.count]
    if limit.least:  # It asks for no more seats than these users have listed and have places for.
        listed = ones_at(*round_.split(round_.pairs_with()), users.count, services.count)
        asked = (listed @ groups).tocoo()
        seats = np.minimum(asked.data, (round_.places * who)[asked.row])
        least = np.minimum(least, np.bincount(asked.col, seats, len(least)))
    return Rule("limits", words, np.where(who, 0, -1), groups, least, most)


def _number_by_group(
    amount: Word | None, groups: sparse.csr_array, services: Columns, default: int
) -> np.ndarray:
    """The services of a group must agree on its number, though some may leave it empty."""
    members, group = groups.nonzero()
    given, numbers = services.numbers(amount)[members], np.full(groups.shape[1], np.nan)
    np.fmax.at(numbers, group, given)
    if amount and len(odd := np.flatnonzero(given < numbers[group])):
        fault = f"differs from the {numbers[group[odd[0]]]:.0f} of a service under the same limit"
        raise services.bad_cell(amount, members[odd[0]], fault)
    return np.nan_to_num(numbers, nan=default)


def _column_rules(
    rules: Rules, round_: RuledRound, users: Columns, services: Columns
) -> Iterator[Rule]:
    everyone, each_user = np.zeros(users.count, np.int64), np.arange(users.count)
    each_service = sparse.eye_array(services.count, dtype=np.int64, format="csr")
    names = list(map(quoted, round_.services))

    for own, admitted in rules.eligible.items():
        # Users with the same values are barred from the same services.
        values = pd.Series(map(frozenset, users.values(own)[: users.count]), dtype=object)
        # Someone who has a fixed seat and did not answer had no way to give a value.
        unasked = (round_.by_user(round_.listed) == 0) & (round_.by_user(round_.fixed) > 0)
        kinds, held = pd.factorize(values.mask(unasked & (values == frozenset())))
        admits = services.values(admitted)[: services.count]
        barred = [[bool(some) and one.isdisjoint(some) for some in admits] for one in held]
        words = [f"eligible: {{{own.text}: {admitted.text}}} ({own.place}) for {n}" for n in names]
        most = np.where(barred or False, 0, UNLIMITED)
        yield Rule("eligible", words, kinds, each_service, most=most)
    for column in rules.apart:
        groups = services.groups(column)[0][: services.count]
        yield Rule("apart", _words("apart", column), each_user, groups, most=1)
    if rules.times:
        start, end = rules.times
        both = f"times: [{start.text}, {end.text}] ({start.place})"
        yield Rule("times", both, each_user, services.overlaps(start, end), most=1)
    if rules.together and users.count:
        rule, teams = _words("together", rules.together), users.values(rules.together)
        _, firsts, sizes = np.unique(round_.parties, return_index=True, return_counts=True)
        parties = [[f"{rule} for {quoted(';'.join(teams[one]))}"] for one in firsts]
        size = sizes[:, None]
        yield Rule("together", parties, round_.parties, each_service, size, size, or_none=True)
    if rules.minimum:
        rule, least = _words("minimum", rules.minimum), round_.minimums
        words = [f"{rule}, which is {n} for {one}" for n, one in zip(least, names, strict=True)]
        yield Rule("minimum", words, everyone, each_service, least, or_none=True)
    if users.count:
        places, anywhere = round_.places[:, None], one_group(np.ones(services.count))
        rule = _words("places", rules.places) if rules.places else ""
        by_user = np.where(places < round_.top_n, rule, f"the length of a list, {round_.top_n}")
        yield Rule("places", by_user, each_user, anywhere, most=places)
    words = [f"the capacity of {one}, {n}" for n, one in zip(round_.capacities, names, strict=True)]
    yield Rule("capacity", words, everyone, each_service, most=round_.capacities)


def _words(key: str, value: Word) -> str:
    return f"{key}: {value.text} ({value.place})"
