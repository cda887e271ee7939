"""The commands that work on a ledger alone: `undo` and `forget`."""

import logging
from argparse import Namespace
from pathlib import Path

from fairseat.errors import LedgerError, quoted
from fairseat.ids.text import text_of
from fairseat.ledger import operations
from fairseat.storage.sqlite.store import SqliteStore

logger = logging.getLogger(__name__)


def undo(arguments: Namespace) -> None:
    number, round_id = operations.undo(existing_ledger(arguments.ledger))
    freed = f", and its id {quoted(round_id)} is free again" if round_id else ""
    logger.info("Round %d is taken back%s.", number, freed)


def forget(arguments: Namespace) -> None:
    users = [text_of(user, "user") for user in arguments.users]
    operations.forget(existing_ledger(arguments.ledger), users)
    logger.info(
        "Users forgotten: %s. Take them out of your scores too, or they will be entered anew.",
        f"{len(set(users)):,}",
    )


def existing_ledger(path: Path) -> SqliteStore:
    store = SqliteStore(path)
    if not operations.settings(store):
        state = "has no rounds yet" if path.exists() else "does not exist"
        raise LedgerError(f"{path} {state}; `fairseat recommend` starts a ledger")
    return store
