"""What can be done to a stored book, for `Recommender` and the command line alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pandas as pd

from fairseat.daily import served_round, whole_round
from fairseat.daily.book import NAMED_ROUNDS_KEPT, Book, open_numbers
from fairseat.daily.lists import Lists
from fairseat.daily.lookalikes import lookalike_warning
from fairseat.daily.policy import Inputs, Policy
from fairseat.daily.replay import differences
from fairseat.daily.store import Store, Transaction
from fairseat.errors import InputError, LedgerError, name_some, quoted


class Played(NamedTuple):
    before: Book
    after: Book  # the same as `before` for a round that was recorded already
    number: int
    lists: Lists
    warnings: list[str]


class View(NamedTuple):
    book: Book  # with an open round counted as far as it has got
    open_round: str | None


@contextmanager
def recommend(
    store: Store,
    inputs: Inputs | InputError,
    policy: Policy,
    round_id: str | None,
    dry_run: bool = False,
) -> Iterator[Played]:
    """The round is recorded when the block ends well.

    `inputs` may be the error that came of reading them: a recorded round needs none.
    """
    if isinstance(inputs, InputError) and round_id is None:
        raise inputs
    records = isinstance(inputs, Inputs) and not dry_run
    with store.transaction("create" if records else "read") as transaction:
        stored = transaction.current()
        if stored is None and isinstance(inputs, InputError):
            raise inputs
        stored = stored or Book.empty(policy.top_n)
        require_same_top_n(store, stored.ledger.top_n, policy.top_n)
        book = counted(transaction, stored)
        if number := book.number_of(round_id):
            lists = kept_lists(book, number)
            warnings = _replay_warnings(book, number, inputs)
            if stored.open_round and number == book.ledger.rounds:
                warnings.append(
                    f"Round {quoted(round_id)} is still being served: more lists may follow."
                )
            yield Played(book, book, number, lists, warnings)
            return
        if isinstance(inputs, InputError):
            raise inputs
        after = whole_round.play(book, inputs, policy, round_id)
        number = after.ledger.rounds
        yield Played(book, after, number, after.lists(number), lookalike_warnings(stored, after))
        if records:
            transaction.advance(after)


@contextmanager
def view(store: Store) -> Iterator[View | None]:
    """None if there is no round."""
    with store.transaction("read") as transaction:
        book = transaction.current()
        yield View(counted(transaction, book), book.open_round) if book else None


def undo(store: Store) -> tuple[int, str | None]:
    """Take back the latest round, recorded or open; its number and id."""
    with store.transaction("write") as transaction:
        book = transaction.current()
        if book is None:
            raise LedgerError(f"{store.name} has no round to take back")
        if transaction.previous() is None:
            raise LedgerError(
                f"the latest round of {store.name} cannot be taken back: undo goes back one "
                "round, and not into rounds that fairseat 1.0 recorded"
            )
        transaction.go_back()
        number = book.ledger.rounds + bool(book.open_round)
        return number, book.open_round or book.id_of(number)


def forget(store: Store, names: list[str]) -> None:
    users = pd.Index(names, dtype=str).unique()
    # Even a user whom the book lacks may linger in the file: after an `undo` of their first round,
    # or a `forget` that was cut short. A repeat of the latter is no error.
    resumed = store.finish_erasing()
    with store.transaction("write") as transaction:
        current, previous = transaction.current(), transaction.previous()
        known = counted(transaction, current).users if current else users[:0]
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


def counted(transaction: Transaction, book: Book) -> Book:
    """The book as it is once any open round is closed."""
    if book.open_round is None:
        return book
    return served_round.close(book, transaction.log(book.next_number))


def kept_lists(book: Book, number: int) -> Lists:
    if number not in book.kept:
        raise InputError(
            f"round {quoted(book.id_of(number) or f'#{number}')} is already recorded and will not "
            "count twice, but its lists are gone: only the latest round's and the last "
            f"{NAMED_ROUNDS_KEPT} named rounds' are kept"
        )
    return book.lists(number)


def require_same_top_n(store: Store, recorded: int, asked: int) -> None:
    if recorded != asked:
        raise LedgerError(
            f"{store.name} was recorded with N = {recorded}, not {asked}. Fairness depends on N: "
            f"keep top N at {recorded}, or start another ledger"
        )


def lookalike_warnings(before: Book, after: Book) -> list[str]:
    users = lookalike_warning("user", after.users, len(before.users))
    services = lookalike_warning("service", after.services, len(before.services))
    return [warning for warning in (users, services) if warning]


def _replay_warnings(book: Book, number: int, inputs: Inputs | InputError) -> list[str]:
    name = f"Round {quoted(book.id_of(number) or f'#{number}')}"
    if isinstance(inputs, InputError):
        return [f"{name} is recorded, so these are its lists. The inputs were not used: {inputs}"]
    if not (other := differences(book, number, inputs)):
        return []
    return [
        f"{name} was recorded with other {' and '.join(other)}, and these are its recorded lists. "
        "For new lists, give a new round id, or undo the round."
    ]
