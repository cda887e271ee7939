"""`python -m snakemake`, forked from a process that has loaded Snakemake and nothing of ours.

Loading it takes longer than most of the tests' runs.
"""

import atexit
import multiprocessing
import os
import runpy
import sys
from pathlib import Path
from tempfile import NamedTemporaryFile

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(["pytest", "snakemake.cli", "nbformat", "smart_open"])


def run_snakemake(arguments):
    """Returns the exit code, and all that was shown."""
    with NamedTemporaryFile() as screen:
        process = _forks.Process(target=_main, args=(list(map(str, arguments)), screen.name))
        process.start()
        process.join()
        return process.exitcode, Path(screen.name).read_text()


def _main(arguments, screen):
    file = os.open(screen, os.O_WRONLY | os.O_APPEND)
    os.dup2(file, 1)
    os.dup2(file, 2)
    sys.argv[1:] = arguments
    try:
        runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
    finally:
        atexit._run_exitfuncs()  # A fork would skip them, and with them a run's last lines.
