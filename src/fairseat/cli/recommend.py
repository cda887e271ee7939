"""`fairseat recommend`: one round, recorded before its lists are handed out."""

import logging
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from fairseat.choices import DEFAULT_STRATEGY, DEFAULT_TOP_N
from fairseat.cli.inputs import read_inputs, read_present
from fairseat.cli.output import OutputFile, print_bytes
from fairseat.daily import keeper
from fairseat.daily.file.store import FileStore
from fairseat.daily.policy import Inputs, Policy
from fairseat.daily.whole_round import ranked_of
from fairseat.errors import InputError, OutputError, quoted
from fairseat.fill import count_crossing_ties
from fairseat.tables.write import renderer_for

logger = logging.getLogger(__name__)


def run(arguments: Namespace) -> None:
    output = None if arguments.output == Path("-") else arguments.output
    store = FileStore(arguments.ledger)
    others = [arguments.scores, arguments.capacities, arguments.users, arguments.ledger]
    with OutputFile(output, others) if output else nullcontext() as file:
        render = renderer_for(output)
        policy, inputs = _policy(arguments, store), _read(arguments)
        with keeper.recommend(store, inputs, policy, arguments.round, arguments.dry_run) as played:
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
    if isinstance(inputs, Inputs) and played.after is not played.before and policy.fill == "safe":
        _advise_on_filling(played, inputs, policy.top_n)
    for warning in played.warnings:
        logger.warning("Warning: %s", warning)
    if not output or output.suffix.lower() in (".csv", ".tsv"):
        _warn_of_formulas(played)


def _policy(arguments: Namespace, store: FileStore) -> Policy:
    header = store.header()
    top_n = arguments.top_n or header.get("top_n", DEFAULT_TOP_N)
    keeper.require_same_top_n(store, header.get("top_n", top_n), top_n)
    strategy = arguments.strategy or header.get("strategy") or DEFAULT_STRATEGY
    return Policy(strategy, top_n, arguments.fill, arguments.seed)


def _read(arguments: Namespace) -> Inputs | InputError:
    """An error counts only if the round turns out not to be recorded already."""
    try:
        scores, capacities = read_inputs(arguments)
        return Inputs(scores, capacities, read_present(arguments, scores))
    except InputError as error:
        return error


def _summary(played: keeper.Played, policy: Policy, dry_run: bool) -> str:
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


def _advise_on_filling(played: keeper.Played, inputs: Inputs, top_n: int) -> None:
    if played.lists.short(top_n):
        logger.info("With --fill best, fewer places may stay empty.")
    if ties := count_crossing_ties(ranked_of(inputs), top_n):
        logger.info(
            "Users with a tie across position %d, which the order of the rows decided: %s. "
            "With --fill best, they may get any of their equally scored services.",
            top_n,
            f"{ties:,}",
        )


def _warn_of_formulas(played: keeper.Played) -> None:
    book, lists = played.after, played.lists
    shown = [(book.users, lists.users[lists.lengths > 0]), (book.services, lists.services)]
    for ids, numbers in shown:
        risky = numbers[ids.str.startswith(("=", "+", "-", "@"))[numbers]]
        if len(risky):
            logger.warning(
                "Ids such as %s are written exactly, and a spreadsheet would take them for "
                "formulas. To open the lists in one, write .xlsx.",
                quoted(ids[risky[0]]),
            )
            return
