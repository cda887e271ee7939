"""Making a fork wait until no other thread is using a ledger.

A child gets a copy of every lock, SQLite's own included, but not the threads that would release
them. So each thread holds a lock of its own while it works, and a fork takes them all.
"""

# A fork runs its hooks last to first. These modules' hooks take locks that the threads we wait for
# may still need, so they have to be registered before ours.
import concurrent.futures.thread  # noqa: F401
import os
import threading
from weakref import WeakSet

import fairseat.jit.kernels  # noqa: F401

_own = threading.local()
_locks: "WeakSet[threading.RLock]" = WeakSet()
_adding = threading.RLock()


def holding_off_forks() -> threading.RLock:
    """This thread's lock, to be taken before any other. Only a fork competes for it."""
    if not hasattr(_own, "lock"):
        with _adding:
            _locks.add(lock := threading.RLock())
            _own.lock = lock
    return _own.lock


def _take_all() -> None:
    _adding.acquire()
    _own.taken = [_adding]
    for lock in list(_locks):
        lock.acquire()
        _own.taken.append(lock)


def _release_all() -> None:
    while _own.taken:
        _own.taken.pop().release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_take_all, after_in_parent=_release_all, after_in_child=_release_all)
