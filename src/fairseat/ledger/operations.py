"""What can be done to a stored ledger, for `Recommender` and the command line alike."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pandas as pd

from fairseat.errors import InputError, LedgerError, name_some
from fairseat.ids.lookalikes import lookalike_warning
from fairseat.inputs.scores import Inputs
from fairseat.ledger import served_round, whole_round
from fairseat.ledger.digests import differences
from fairseat.ledger.lists import Lists
from fairseat.ledger.policy import Policy
from fairseat.ledger.state import Ledger, open_numbers
from fairseat.ledger.store import Settings, Store, Transaction


class Played(NamedTuple):
    before: Ledger
    after: Ledger  # the same as `before` for a round that was recorded already
    number: int
    lists: Lists
    warnings: list[str]
    inputs: Inputs | None = None  # None for a round that was recorded already


class View(NamedTuple):
    ledger: Ledger  # with an open round counted as far as it has got
    open_round: str | None


@contextmanager
def recommend(
    store: Store,
    read_inputs: Callable[[], Inputs],
    policy: Policy,
    round_id: str | None,
    dry_run: bool = False,
) -> Iterator[Played]:
    """Play a whole round, which is recorded when the block ends well; or repeat a recorded one."""
    try:
        inputs = read_inputs()
    except InputError as error:
        if round_id is None:
            raise
        with view(store) as seen:  # A recorded round needs no inputs.
            if not seen or not (number := seen.ledger.number_of(round_id)):
                raise
            unused = f"is recorded, so these are its lists. The inputs were not used: {error}"
            yield _repeated(seen, number, [unused])
        return

    with store.transaction("read" if dry_run else "create") as transaction:
        stored = transaction.current() or Ledger.empty(policy.top_n)
        require_same_top_n(store, stored.counts.top_n, policy.top_n)
        before = with_open_round_closed(transaction, stored)
        if number := before.number_of(round_id):
            other = " and ".join(differences(before, number, inputs))
            warning = (
                f"was recorded with other {other}, and these are its recorded lists. "
                "For new lists, give a new round id, or undo the round."
            )
            yield _repeated(View(before, stored.open_round), number, [warning] if other else [])
            return
        after = whole_round.play(before, inputs, policy, round_id)
        number, warnings = after.counts.rounds, lookalike_warnings(stored, after)
        yield Played(before, after, number, after.lists(number), warnings, inputs)
        if not dry_run:
            transaction.advance(after)


def _repeated(seen: View, number: int, remarks: list[str]) -> Played:
    ledger = seen.ledger
    if seen.open_round and number == ledger.counts.rounds:
        remarks = [*remarks, "is still being served: more lists may follow."]
    warnings = [f"Round {ledger.name_of(number)} {remark}" for remark in remarks]
    return Played(ledger, ledger, number, ledger.lists(number), warnings)


@contextmanager
def view(store: Store) -> Iterator[View | None]:
    """The ledger for reading, or None if it has no round."""
    with store.transaction("read") as transaction:
        ledger = transaction.current()
        yield (
            View(with_open_round_closed(transaction, ledger), ledger.open_round) if ledger else None
        )


def settings(store: Store) -> Settings | None:
    with store.transaction("read") as transaction:
        return transaction.settings()


def undo(store: Store) -> tuple[int, str | None]:
    """Take back the latest round, recorded or open; its number and id."""
    with store.transaction("write") as transaction:
        ledger = transaction.current()
        if ledger is None:
            raise LedgerError(f"{store.name} has no round to take back")
        if transaction.previous() is None:
            raise LedgerError(
                f"the latest round of {store.name} cannot be taken back: undo goes back one "
                "round, and not into rounds that fairseat 1.0 recorded"
            )
        transaction.go_back()
        number = ledger.counts.rounds + bool(ledger.open_round)
        return number, ledger.open_round or ledger.id_of(number)


def forget(store: Store, names: list[str]) -> None:
    users = pd.Index(names, dtype=str).unique()
    # Even a user whom the ledger lacks may linger in its file: after an `undo` of their first
    # round, or a `forget` that was cut short. A repeat of the latter is no error.
    resumed = store.finish_erasing()
    with store.transaction("write") as transaction:
        current, previous = transaction.current(), transaction.previous()
        known = with_open_round_closed(transaction, current).users if current else users[:0]
        unknown = users[~users.isin(known)]
        if len(unknown) and not resumed:
            raise InputError(f"{store.name} has no user {name_some(unknown)}; nobody was forgotten")
        if current is None or len(unknown) == len(users):
            return
        logs = {
            number: served_round.without_users(transaction.log(number), set(users))
            for number in open_numbers(current, previous)
        }
        transaction.erase(current.without(users), previous and previous.without(users), logs)
    store.finish_erasing()


def with_open_round_closed(transaction: Transaction, ledger: Ledger) -> Ledger:
    if ledger.open_round is None:
        return ledger
    return served_round.close(ledger, transaction.log(ledger.next_number))


def require_same_top_n(store: Store, recorded: int, asked: int) -> None:
    if recorded != asked:
        raise LedgerError(
            f"{store.name} was recorded with N = {recorded}, not {asked}. Fairness depends on N: "
            f"keep top N at {recorded}, or start another ledger"
        )


def lookalike_warnings(before: Ledger, after: Ledger) -> list[str]:
    users = lookalike_warning("user", after.users, len(before.users))
    services = lookalike_warning("service", after.services, len(before.services))
    return [warning for warning in (users, services) if warning]
