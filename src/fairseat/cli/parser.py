"""The command line's arguments and help. Nothing slow is imported here."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from pathlib import Path

from fairseat import __version__
from fairseat.cli.input_options import add_inputs
from fairseat.defaults import DEFAULT_FILL, DEFAULT_STRATEGY, DEFAULT_TOP_N, FILLS
from fairseat.strategies import REGISTER

EXAMPLES = {
    "recommend": [
        "scores.csv --capacities capacities.csv --ledger site.ledger",
        "scores.csv --capacities capacities.csv --ledger site.ledger \\\n"
        "      --users today.csv --round monday --output lists.xlsx",
    ],
    "status": ["--ledger site.ledger", "--ledger site.ledger --user u07 --json"],
    "undo": ["--ledger site.ledger"],
    "forget": ["--ledger site.ledger u03 u07", "--ledger site.ledger -- -id-with-a-dash"],
    "compare": ["scores.csv --capacities capacities.csv --plot compare.png"],
    "reproduce": ["paper --cores 2", "paper --config seeds=3 yelp_source=kaggle", "paper archive"],
}
EXIT_CODES = "exit codes: 0 done, 2 bad arguments or input, 3 ledger refused, 4 output not written"


def parse(argv: list[str]) -> Namespace:
    if argv[:1] == ["reproduce"] and not {"-h", "--help"} & set(argv):
        # argparse cannot pass unknown options through untouched and in order.
        named = len(argv) > 1 and not argv[1].startswith("-")
        directory = Path(argv[1] if named else ".")
        return Namespace(command="reproduce", directory=directory, options=argv[1 + named :])
    return _parser().parse_args(argv)


def _parser() -> ArgumentParser:
    first_examples = [f"  fairseat {name} {lines[0]}" for name, lines in EXAMPLES.items()]
    parser = ArgumentParser(
        prog="fairseat",
        description="Recommendations that respect capacities and are fair over the rounds.",
        epilog="\n".join(["examples:", *first_examples, "", EXIT_CODES]),
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"fairseat {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        examples = [f"  fairseat {name} {line}" for line in EXAMPLES[name]]
        return commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog="\n".join(["examples:", *examples]),
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation would break when a later flag shares it.
        )

    _add_recommend(command("recommend", "record a round and print its lists"))

    status = command("status", "show how users and services have fared")
    undo = command("undo", "take back the latest round")
    forget = command("forget", "erase users from the ledger")
    for own in (status, undo, forget):
        own.add_argument("--ledger", **_FILE, required=True, help="the record of past rounds")
    status.add_argument("--user", metavar="ID", help="explain this user's wishes and fair share")
    status.add_argument("--json", action="store_true", help="print JSON")
    forget.add_argument("users", nargs="+", metavar="USER", help="the ids to erase")

    compare = command("compare", "simulate the strategies to see what fairness would cost")
    _add_inputs(compare)
    compare.add_argument(
        "--rounds", type=_whole(1), default=100, metavar="T", help="rounds (default: 100)"
    )
    compare.add_argument(
        "--top-n", **_TOP_N, default=DEFAULT_TOP_N, help=f"list length (default: {DEFAULT_TOP_N})"
    )
    compare.add_argument("--plot", **_FILE, help="also draw the rounds: .png, .pdf or .svg")

    reproduce = command("reproduce", "run the reproduction of the FAST paper")
    reproduce.add_argument("directory", nargs="?", metavar="DIR", help="where (default: here)")
    reproduce.add_argument(
        "options", nargs="*", metavar="OPTION", help="Snakemake's options and targets, after DIR"
    )
    return parser


def _add_recommend(parser: ArgumentParser) -> None:
    _add_inputs(parser)
    add = parser.add_argument
    add("--ledger", **_FILE, required=True, help="the record of past rounds; created if missing")
    add("--users", **_FILE, help="who takes part (default: everyone with scores)")
    add("--round", metavar="ID", help="a name for the round; repeating it repeats the lists")
    add("--dry-run", action="store_true", help="give the lists, and record nothing")
    add(
        "--strategy",
        choices=list(REGISTER),
        metavar="S",
        help=f"{', '.join(REGISTER)}; fast-plus is this project's own "
        f"(default: the ledger's last, or {DEFAULT_STRATEGY})",
    )
    add("--top-n", **_TOP_N, help=f"list length (default: the ledger's, or {DEFAULT_TOP_N})")
    add(
        "--fill",
        choices=FILLS,
        default=DEFAULT_FILL,
        help="what fills lost places: services with seats left, in turns (safe, the default) or so "
        "as to fill the most (best); the next best even if full (paper); or nothing",
    )
    add(
        "--output",
        **_FILE,
        help=".csv, .tsv, .jsonl, .parquet or .xlsx (default, and -: CSV on standard output)",
    )


def _add_inputs(parser: ArgumentParser) -> None:
    add_inputs(parser)
    parser.add_argument(
        "--seed", type=_whole(0), default=0, help="for the strategy random (default: 0)"
    )


def _whole(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"{text!r} is not a whole number, {least} or more")
        return int(text)

    return convert


_FILE: dict = {"type": Path, "metavar": "FILE"}
_TOP_N: dict = {"type": _whole(1), "metavar": "N"}
