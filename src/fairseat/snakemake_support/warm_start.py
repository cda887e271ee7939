"""Starts local jobs from a process that has their libraries loaded already.

Loading Numba, pandas and Matplotlib takes longer than most jobs' work. So each core gets a
preloader: a process that imports what a script needs, and forks a copy of itself to run it. It
runs no job itself, so nothing passes from one job to the next. If any of this fails, that job and
all later ones start the plain way.
"""

import gc
import os
import runpy
import signal
import subprocess
import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Event
from typing import Any, NamedTuple

from fairseat.snakemake_support.job import INTERRUPTED
from fairseat.snakemake_support.sources import imported_names

FEATURE = "the quick start of jobs"
# As Snakemake does for a job with one thread.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}
# Exit codes that may be the fault of the fork, and not of the job.
COULD_NOT_RUN = 125
SUSPECT = (COULD_NOT_RUN, -signal.SIGSEGV, -signal.SIGABRT)


class Preloader(NamedTuple):
    process: subprocess.Popen
    connection: Connection


def use_for(scripts: Path) -> None:
    # Not at the top: the preloaders run this file too, and need little of Snakemake.
    from snakemake.script import PythonScript

    from fairseat.snakemake_support.hooks import do_without

    if sys.platform != "linux":  # macOS's own libraries do not survive a fork
        return
    start_cold = PythonScript.execute_script
    idle: SimpleQueue[Preloader] = SimpleQueue()
    broken = Event()

    def start(job: Any, *more: Any, **named: Any) -> None:
        status = None
        try:
            if (
                not broken.is_set()
                and _can_fork(job)
                and (script := _script(job)).parent == scripts
            ):
                task = sorted(imported_names(script)), more[0], job.resources.get("tmpdir")
                status = _run(idle, task)
        except Exception as error:
            broken.set()
            do_without(FEATURE, error)
        if status is None:
            return start_cold(job, *more, **named)
        if status:
            raise subprocess.CalledProcessError(status, script.name)

    PythonScript.execute_script = start


def _script(job: Any) -> Path:
    return Path(job.path.get_path_or_uri(secret_free=True)).resolve()


def _can_fork(job: Any) -> bool:
    """A job without outputs, the upload, acts on the world and must never be started twice."""
    special = job.conda_env or job.container_img or job.env_modules or job.bench_record
    return bool(job.output) and job.threads == 1 and not special and not job.shadow_dir


def _run(idle: SimpleQueue[Preloader], task: tuple) -> int:
    """The job's exit code."""
    try:
        preloader = idle.get_nowait()
    except Empty:
        preloader = _new_preloader()
    try:
        preloader.connection.send(task)
        status = preloader.connection.recv()
    except (EOFError, ConnectionError):
        if (status := preloader.process.wait()) in (INTERRUPTED, -signal.SIGINT, -signal.SIGTERM):
            return status
        raise ChildProcessError(f"a preloader ended with code {status}") from None
    idle.put(preloader)
    if status in SUSPECT:
        raise ChildProcessError(f"a forked job ended with code {status}")
    return status


def _new_preloader() -> Preloader:
    ours, theirs = Pipe()
    with theirs:
        command = [sys.executable, "-P", "-m", __name__, str(theirs.fileno())]
        process = subprocess.Popen(command, pass_fds=[theirs.fileno()], env=os.environ | ONE_THREAD)
    return Preloader(process, ours)


def _fork_jobs(snakemake: Connection) -> tuple[str, str | None]:
    """Returns only in a forked copy, with the job to run. Ends when Snakemake does."""
    with suppress(EOFError, ConnectionError):
        while True:
            modules, script, tmpdir = snakemake.recv()
            for module in ["snakemake.iocontainers", *modules]:
                with suppress(Exception):  # no module, or an error that the job will show
                    import_module(module)
            if "fairseat.jit.kernels" in sys.modules:
                _prefer_compiled_kernels()
            gc.freeze()
            # The only other threads are the allocators', which expect forks.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                child = os.fork()
            if not child:
                return script, tmpdir
            snakemake.send(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    sys.exit()


@cache
def _prefer_compiled_kernels() -> None:
    """Loading Numba pays here, where all jobs share it. Its first call does most of the loading."""
    import numba

    from fairseat.jit import kernels

    numba.njit(lambda: 0)()
    kernels.allowance = 0


if __name__ == "__main__":
    # A fork inherits this, so if its preloader dies, the job is restarted only once it has ended.
    connection = Connection(int(sys.argv[1]))
    try:
        script, tmpdir = _fork_jobs(connection)
        if tmpdir:
            os.environ["TMPDIR"] = tmpdir
        runpy.run_path(script, run_name="__main__")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception:  # A job reports its own errors and exits. The plain start shows any other.
        sys.exit(COULD_NOT_RUN)
