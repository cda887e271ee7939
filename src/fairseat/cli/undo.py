"""`fairseat undo`."""

import logging
from argparse import Namespace

from fairseat.cli.ledger import existing_ledger
from fairseat.daily import keeper
from fairseat.errors import quoted

logger = logging.getLogger(__name__)


def run(arguments: Namespace) -> None:
    number, round_id = keeper.undo(existing_ledger(arguments.ledger))
    freed = f", and its id {quoted(round_id)} is free again" if round_id else ""
    logger.info("Round %d is taken back%s.", number, freed)
