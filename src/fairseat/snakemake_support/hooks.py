"""What happens when a private part of Snakemake is not as expected.

What guards the results is `required`, and stops the run. What saves time or tidies the screen is
`optional`, and leaves Snakemake to go its plain way.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import snakemake
from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

SUPPORTED = "snakemake>=9.27,<9.28"


class UnsupportedError(WorkflowError):
    """This Snakemake does not work as a required hook expects."""


def unsupported(task: str, cause: str) -> UnsupportedError:
    return UnsupportedError(
        f"fairseat cannot {task} under Snakemake {snakemake.__version__}: {cause}.\n"
        f"Install a version that it was tested with: pip install '{SUPPORTED}'"
    )


@contextmanager
def required(task: str) -> Iterator[None]:
    try:
        yield
    except (AttributeError, ImportError, LookupError, TypeError, ValueError) as error:
        raise unsupported(task, f"{type(error).__name__}: {error}") from None


@contextmanager
def optional(feature: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        do_without(feature, error)


def do_without(feature: str, error: Exception) -> None:
    logger.warning(f"Going on without {feature} ({type(error).__name__}: {error}).")
