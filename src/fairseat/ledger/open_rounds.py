"""Rounds that are being served: opening them, reading the ledger with them, and closing them.

A new round id closes nothing by itself, for it may be a mistake, or come from a host whose clock is
ahead. So several rounds are open at a time, each with its own seats. The stored ledger counts a
round only once it is closed, and whoever reads the ledger adds the open rounds to it.
"""

import secrets
from collections.abc import Callable, Collection
from typing import NamedTuple, TypeVar

from fairseat.errors import LedgerError
from fairseat.inputs.traits import Traits
from fairseat.ledger import served_round
from fairseat.ledger.policy import Policy
from fairseat.ledger.state import Ledger
from fairseat.ledger.store import Saved, Store, whole_log
from fairseat.strategies import EVEN

T = TypeVar("T")

MOST_OPEN = 12
TRIES_BESIDE_REQUESTS = 3


class View(NamedTuple):
    ledger: Ledger  # with the open rounds counted as far as they have got
    open_rounds: list[str]


def open_round(store: Store, round_id: str, policy: Policy) -> tuple[int | None, bool]:
    """The round's key, or None if it is closed; and whether this call has opened it."""
    with store.transaction("serve") as inside:
        saved = inside.current() or inside.write(Ledger.empty(policy.top_n))
        require_same_top_n(store, saved, policy.top_n)
        others = dict(saved.open_rounds)
        key = others.pop(round_id, None)
        if round_id in saved.round_numbers or (key and not _opened_early(inside, saved, round_id)):
            return key, False
        key = key or secrets.randbits(62)  # Never used twice, so no request joins another round.
        opened = saved._replace(open_rounds=others | {round_id: key})
        if not saved.strategy and policy.strategy == EVEN:  # The other strategies all serve alike.
            opened = opened._replace(strategy=EVEN)
        inside.commit(opened, saved._replace(open_rounds=others))
        return key, True


def _opened_early(store: Store, saved: Saved, round_id: str) -> bool:
    """Whether a stray request opened this round early, and two real rounds have come since."""
    own, *later = list(saved.open_rounds.values())[list(saved.open_rounds).index(round_id) :]
    if len(later) < 2 or store.visitors(own) > 1:
        return False
    return sum(store.visitors(key) > 1 for key in later) >= 2


def view_of(
    store: Store, saved: Saved, traits: Traits, round_ids: Collection[str] | None = None
) -> View:
    """With these open rounds counted, or else with all."""
    ledger = store.load(saved)
    for round_id, key in saved.open_rounds.items():
        if round_ids is None or round_id in round_ids:
            ledger = served_round.count(ledger, round_id, whole_log(store, key).requests, traits)
    return View(ledger, list(saved.open_rounds))


def read(store: Store, work: Callable[[Store, Saved | None], T]) -> T:
    """`work`, on a ledger that does not change under it.

    On SQLite a long transaction would hold up every request. So while rounds are open it first runs
    outside one, and is repeated if the ledger turns out to have changed.
    """
    for _ in range(TRIES_BESIDE_REQUESTS):
        with store.transaction("read") as inside:
            saved, revision = inside.current(), inside.revision()
        if not saved or not saved.open_rounds or revision is None:
            break
        try:
            result, now = work(store, saved), store.current()
            same = now and (now.contents is saved.contents or now.contents == saved.contents)
            if now and same and saved.open_rounds.items() <= now.open_rounds.items():
                return result
        except LedgerError:
            # With time left, it may be that a part has just been replaced.
            if not store.call.seconds_left or store.revision() == revision:
                raise
    with store.transaction("read") as inside:
        return work(inside, inside.current())


def close_finished(store: Store, traits: Traits) -> None:
    """Count the rounds that are over. If anything changes meanwhile, they stay open for now."""
    with store.transaction("read") as inside:
        saved, revision = inside.current(), inside.revision()
    open_rounds = saved.open_rounds if saved else {}
    over = finished({round_id: store.visitors(key) for round_id, key in open_rounds.items()})
    if saved and over:
        keys = [open_rounds[round_id] for round_id in over]
        with store.transaction("serve") as inside:  # No request is half recorded while this lasts.
            lasts = list(map(inside.last_number, keys))
        try:
            counted = store.write(view_of(store, saved, traits, over).ledger, revision)
        except LedgerError:
            if not store.call.seconds_left or store.revision() == revision:
                raise
            return
        rest = [(name, key) for name, key in open_rounds.items() if name not in over]
        with store.transaction("serve") as inside:
            if inside.revision() == revision and list(map(inside.last_number, keys)) == lasts:
                # What `undo` takes back is still the round that opened last.
                previous = inside.previous() and counted._replace(open_rounds=dict(rest[:-1]))
                inside.commit(counted._replace(open_rounds=dict(rest)), previous)
    store.tidy()


def finished(visitors: dict[str, int]) -> list[str]:
    """Which of the open rounds, given in the order in which they opened, are over.

    One is once two later rounds have together had as many visitors. A round of one visitor is no
    evidence. Its id may be that of a day to come, so it stays until too many rounds are open.
    """
    *earlier, _ = visitors or [""]
    sizes, over = list(visitors.values()), []
    for at, round_id in enumerate(earlier):
        later = [size for size in sizes[at + 1 :] if size > 1]
        if len(later) >= 2 and sum(later) >= sizes[at] > 1:
            over.append(round_id)
    rest = sorted((one for one in earlier if one not in over), key=lambda one: visitors[one] > 1)
    return over + rest[: max(len(rest) + 1 - MOST_OPEN, 0)]


def require_same_top_n(store: Store, saved: Saved | None, asked: int) -> None:
    if saved and saved.top_n != asked:
        raise LedgerError(
            f"{store.name} was recorded with N = {saved.top_n}, not {asked}. Fairness depends on "
            f"N: keep top N at {saved.top_n}, or start another ledger"
        )
