"""The arguments of `fairseat replay`. Nothing slow is imported here."""

from argparse import ArgumentParser

from fairseat.cli.input_options import add_inputs


def add_replay(parser: ArgumentParser) -> None:
    add_inputs(parser)
