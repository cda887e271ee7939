"""Ending properly under a limit on address space, as `ulimit -v` and some clusters set.

Libraries reserve far more than they use, and some abort or wait for ever when they are refused. So
under a limit they are told to reserve little, and a second process watches the one that works.
"""

import os
import re
import signal
import sys
from contextlib import suppress
from pathlib import Path

from fairseat.errors import FairseatError

SPARING = {
    "OPENBLAS_NUM_THREADS": "1",  # NumPy and SciPy each reserve 40 MB for every core.
    "OMP_NUM_THREADS": "2",  # The size of Arrow's pool, in which each thread has a stack.
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # Its own allocator starts by reserving 1 GB.
}
M_ARENA_MAX = -8  # glibc otherwise reserves 64 MB for each thread.
PR_SET_PDEATHSIG = 1
# Waits for ever follow the refusal of something small: a thread's stack, or OpenBLAS's buffer.
MARGIN = 64 << 20
STALLED_SECONDS = 10
CRASHES = (signal.SIGABRT, signal.SIGSEGV)
LOADER_FAILED = 127  # glibc's exit code when it has no room for a thread's variables
# How libraries report a refusal without raising MemoryError.
REFUSAL = re.compile(
    "can't start new thread|failed to launch worker thread|failed to map segment|bad_alloc"
    "|cannot map zero-fill|(cannot|can't|unable to) allocate|not enough memory|out of memory",
    re.IGNORECASE,
)


def limit() -> int | None:
    """In bytes. Only Linux enforces one."""
    if sys.platform != "linux":
        return None
    import resource

    soft, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if soft == resource.RLIM_INFINITY else soft


def ran_out(error: BaseException | None) -> bool:
    """Whether a lack of memory lies behind an error, whatever it was taken for on its way up."""
    if error is None:
        return False
    if isinstance(error, MemoryError):
        return True
    most = limit()
    if most and not isinstance(error, FairseatError) and REFUSAL.search(str(error)):
        return True
    return ran_out(error.__context__)


def is_near_limit() -> bool:
    """Whether this process may have been refused something small, after which anything can fail."""
    most = limit()
    return most is not None and _has_come_near(_sizes(os.getpid()), most)


def shortage() -> str:
    most = limit()
    return "out of memory" + (f" under the limit of {most >> 20:,} MiB (ulimit -v)" if most else "")


def fork_under_limit() -> int | None:
    """Returns None in the process that is to do the work, and its exit code in the watching one."""
    if not (most := limit()):
        return None
    import ctypes

    libc = ctypes.CDLL(None)
    for name, value in SPARING.items():
        os.environ.setdefault(name, value)
    with suppress(AttributeError):  # Not every C library has it.
        libc.mallopt(M_ARENA_MAX, 1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # If it is ignored, exit codes are lost.
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGCHLD})
    with suppress(BlockingIOError):  # With no process to spare, this one works unwatched.
        if worker := os.fork():
            return _watch(worker, most)
        libc.prctl(PR_SET_PDEATHSIG, signal.SIGKILL)  # Killing the command must stop the work.
    signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    return None


def _watch(worker: int, most: int) -> int:
    earlier: dict[str, int] = {}
    stalled = 0
    while not (ended := os.waitpid(worker, os.WNOHANG))[0]:
        sizes = _sizes(worker)
        near = _has_come_near(sizes, most)
        earlier, stalled = sizes, stalled + 1 if near and sizes == earlier else 0
        if stalled >= STALLED_SECONDS:
            os.kill(worker, signal.SIGKILL)
            os.waitpid(worker, 0)
            raise FairseatError(f"{shortage()}: the work stalled there, and was stopped")
        sent = signal.sigtimedwait({signal.SIGINT, signal.SIGCHLD}, 1)
        if sent and sent.si_signo == signal.SIGINT and sent.si_pid:  # Ctrl-C reaches both anyway.
            os.kill(worker, signal.SIGINT)
    code = os.waitstatus_to_exitcode(ended[1])
    if -code in CRASHES or code == LOADER_FAILED:
        raise FairseatError(f"a library crashed, most likely because it ran {shortage()}")
    return code if code >= 0 else 128 - code


def _has_come_near(sizes: dict[str, int], most: int) -> bool:
    return sizes.get("VmPeak", 0) > most - MARGIN


def _sizes(process: int) -> dict[str, int]:
    with suppress(OSError):
        status = Path(f"/proc/{process}/status").read_text(errors="replace")
        return {name: int(kb) << 10 for name, kb in re.findall(r"(Vm\w+):\s+(\d+) kB", status)}
    return {}
