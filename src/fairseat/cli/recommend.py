"""`fairseat recommend`: one round, recorded before its lists are handed out."""

import logging
from argparse import Namespace
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from fairseat.cli.input_options import ROLES
from fairseat.cli.inputs import options_for, read_inputs, read_present
from fairseat.cli.output import OutputFile, print_bytes, warn_of_formulas
from fairseat.defaults import DEFAULT_STRATEGY, DEFAULT_TOP_N
from fairseat.errors import InputError, OutputError
from fairseat.filling.lists import count_crossing_ties
from fairseat.inputs.scores import Inputs
from fairseat.ledger import operations
from fairseat.ledger.open_rounds import require_same_top_n
from fairseat.ledger.policy import Policy
from fairseat.ledger.status import inequality
from fairseat.ledger.store import Store
from fairseat.storage.address import is_url
from fairseat.storage.stores import store_at
from fairseat.strategies import EVEN
from fairseat.tables.write import renderer_for

logger = logging.getLogger(__name__)


def run(arguments: Namespace) -> None:
    targets = _targets(arguments)
    store = store_at(arguments.ledger)
    others = [getattr(arguments, table) for table in ROLES]
    others.append(None if is_url(arguments.ledger) else Path(arguments.ledger))
    with ExitStack() as stack:
        files = [
            stack.enter_context(OutputFile(path, others + targets[:at])) if path else None
            for at, path in enumerate(targets)
        ]
        renderers = list(map(renderer_for, targets))
        policy = _policy(arguments, store)
        read = partial(_read, arguments, policy)
        with operations.recommend(store, read, arguments.round, arguments.dry_run) as played:
            tables = [played.lists.table(played.after.users, played.after.services)]
            if arguments.waiting:
                tables.append(played.waiting())
            contents = [render(table) for render, table in zip(renderers, tables, strict=True)]
            for file, data in zip(files, contents, strict=True):
                if file:
                    file.reserve(len(data))
        try:
            for file, data in zip(files, contents, strict=True):
                (file.write if file else print_bytes)(data)
        except OutputError as error:
            if arguments.dry_run:
                raise
            raise OutputError(
                f"{error}. The round is recorded: for its lists, run the command again with "
                f"--round {arguments.round or f'#{played.number}'!r}"
            ) from None

    logger.info(_summary(played, policy, arguments.dry_run))
    if played.is_new and played.inputs and policy.strategy != EVEN:
        if policy.fill == "safe":
            _advise_on_filling(played, played.inputs, policy.top_n)
        if spread := inequality(played.after):
            logger.info(
                "People's lists have been very unequal: among regular users, the worst-off tenth "
                "have a satisfaction of %.2f, against a mean of %.2f. With --strategy even, those "
                "who have had least count most.",
                spread["worst_tenth"],
                spread["mean"],
            )
    for warning in played.warnings:
        logger.warning("Warning: %s", warning)
    as_text = [
        table[side]
        for path, table in zip(targets, tables, strict=True)
        if not path or path.suffix.lower() in (".csv", ".tsv")
        for side in ("user", "service")
    ]
    warn_of_formulas(*as_text, advice="To open the lists in one, write .xlsx.")


def _targets(arguments: Namespace) -> list[Path | None]:
    """Where the lists go, and then the waiting list if it is asked for. None is standard output."""
    given = [arguments.output or Path("-"), *filter(None, [arguments.waiting])]
    if given.count(Path("-")) > 1:
        raise InputError("with --waiting -, the lists need a file of their own: give --output FILE")
    return [None if path == Path("-") else path for path in given]


def _policy(arguments: Namespace, store: Store) -> Policy:
    saved = store.current()
    top_n = arguments.top_n or (saved.top_n if saved else DEFAULT_TOP_N)
    require_same_top_n(store, saved, top_n)
    strategy = arguments.strategy or (saved and saved.strategy) or DEFAULT_STRATEGY
    return Policy(strategy, top_n, arguments.fill, arguments.seed)


def _read(arguments: Namespace, policy: Policy) -> tuple[Inputs, Policy]:
    scores, capacities = read_inputs(arguments)
    present = read_present(arguments, scores)
    traits = arguments.groups, arguments.priorities, partial(options_for, arguments)
    policy, warnings = policy.with_traits(scores.users.text, *traits)
    for warning in warnings:
        logger.warning("Warning: %s", warning)
    return Inputs(scores, capacities, present), policy


def _summary(played: operations.Played, policy: Policy, dry_run: bool) -> str:
    before, after, lists = played.before, played.after, played.lists
    short = f"With a short list (under {policy.top_n} places)"
    counts = (
        f"Users: {len(lists.users):,}. "
        f"{'Without a place' if policy.top_n == 1 else short}: {lists.short(policy.top_n):,}."
    )
    if not played.is_new:
        if cancelled := int(lists.given_back().sum()):
            counts += f" Places cancelled: {cancelled:,}."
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
