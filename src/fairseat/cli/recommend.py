"""`fairseat recommend`: one round, recorded before its lists are handed out."""

import logging
from argparse import Namespace
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from fairseat.cli.inputs import read_inputs, read_present
from fairseat.cli.output import OutputFile, print_bytes
from fairseat.defaults import DEFAULT_STRATEGY, DEFAULT_TOP_N
from fairseat.errors import OutputError, quoted
from fairseat.filling.lists import count_crossing_ties
from fairseat.inputs.scores import Inputs
from fairseat.ledger import operations
from fairseat.ledger.policy import Policy
from fairseat.storage.sqlite.store import SqliteStore
from fairseat.tables.write import renderer_for

logger = logging.getLogger(__name__)


def run(arguments: Namespace) -> None:
    output = None if arguments.output == Path("-") else arguments.output
    store = SqliteStore(arguments.ledger)
    others = [arguments.scores, arguments.capacities, arguments.users, arguments.ledger]
    with OutputFile(output, others) if output else nullcontext() as file:
        render = renderer_for(output)
        policy, inputs = _policy(arguments, store), partial(_read, arguments)
        with operations.recommend(
            store, inputs, policy, arguments.round, arguments.dry_run
        ) as played:
            table = played.lists.table(played.after.users, played.after.services)
            data = render(table)
            if file:
                file.reserve(len(data))
        try:
            (file.write if file else print_bytes)(data)
        except OutputError as error:
            if arguments.dry_run:
                raise
            raise OutputError(
                f"{error}. The round is recorded: for its lists, run the command again with "
                f"--round {arguments.round or f'#{played.number}'!r}"
            ) from None

    logger.info(_summary(played, policy, arguments.dry_run))
    if played.inputs and policy.fill == "safe":
        _advise_on_filling(played, played.inputs, policy.top_n)
    for warning in played.warnings:
        logger.warning("Warning: %s", warning)
    if not output or output.suffix.lower() in (".csv", ".tsv"):
        _warn_of_formulas(played)


def _policy(arguments: Namespace, store: SqliteStore) -> Policy:
    settings = operations.settings(store)
    top_n = arguments.top_n or (settings.top_n if settings else DEFAULT_TOP_N)
    operations.require_same_top_n(store, settings.top_n if settings else top_n, top_n)
    strategy = arguments.strategy or (settings and settings.strategy) or DEFAULT_STRATEGY
    return Policy(strategy, top_n, arguments.fill, arguments.seed)


def _read(arguments: Namespace) -> Inputs:
    scores, capacities = read_inputs(arguments)
    return Inputs(scores, capacities, read_present(arguments, scores))


def _summary(played: operations.Played, policy: Policy, dry_run: bool) -> str:
    before, after, lists = played.before, played.after, played.lists
    counts = (
        f"Users: {len(lists.users):,}. "
        f"With a short list (under {policy.top_n} places): {lists.short(policy.top_n):,}."
    )
    if after is before:
        return f"Round {played.number} was recorded before; these are its lists. {counts}"
    return (
        f"Round {played.number} {'was a dry run, and is not recorded' if dry_run else 'recorded'}. "
        f"{counts} New users: {len(after.users) - len(before.users):,}. "
        f"New services: {len(after.services) - len(before.services):,}."
    )


def _advise_on_filling(played: operations.Played, inputs: Inputs, top_n: int) -> None:
    if played.lists.short(top_n):
        logger.info("With --fill best, fewer places may stay empty.")
    if ties := count_crossing_ties(inputs.scores.ranked(inputs.present), top_n):
        logger.info(
            "Users with a tie across position %d, which the order of the rows decided: %s. "
            "With --fill best, they may get any of their equally scored services.",
            top_n,
            f"{ties:,}",
        )


def _warn_of_formulas(played: operations.Played) -> None:
    ledger, lists = played.after, played.lists
    shown = [(ledger.users, lists.users[lists.lengths > 0]), (ledger.services, lists.services)]
    for ids, numbers in shown:
        risky = numbers[ids.str.startswith(("=", "+", "-", "@"))[numbers]]
        if len(risky):
            logger.warning(
                "Ids such as %s are written exactly, and a spreadsheet would take them for "
                "formulas. To open the lists in one, write .xlsx.",
                quoted(ids[risky[0]]),
            )
            return
