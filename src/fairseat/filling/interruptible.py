"""Waiting for a solver that neither looks at signals nor lets other threads run."""

import logging
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import BinaryIO, NoReturn, TypeVar

logger = logging.getLogger(__name__)

T = TypeVar("T")
SECONDS_BETWEEN_NOTES = 10


def interruptibly(solve: Callable[[], T]) -> T:
    """`solve()`, in a child process, so that Ctrl-C works at once.

    Where there can be no child, or it fails, this process solves, and so raises the real error.
    It also does beside other threads: a fork waits for those that use a ledger, and they for us.
    """
    if hasattr(os, "fork") and threading.active_count() == 1:
        with suppress(EOFError, pickle.UnpicklingError):
            return _in_child(solve)
    return solve()


def _in_child(solve: Callable[[], T]) -> T:
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as answer, os.fdopen(writing, "wb") as to_parent:
        try:
            child = os.fork()
        except OSError:
            return solve()
        if not child:
            _answer(solve, to_parent, answer)
        try:
            to_parent.close()
            start = time.monotonic()
            while not wait([reading], SECONDS_BETWEEN_NOTES):
                logger.info("Still solving, after %.0f s.", time.monotonic() - start)
            return pickle.load(answer)
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # SIGCHLD may be ignored.
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _answer(solve: Callable[[], object], to_parent: BinaryIO, parents_end: BinaryIO) -> NoReturn:
    try:
        parents_end.close()  # Otherwise, writing to a killed parent would never end.
        pickle.dump(solve(), to_parent, pickle.HIGHEST_PROTOCOL)
        to_parent.flush()
    finally:
        os._exit(0)  # The ledger and the output belong to the parent: close and flush nothing.
