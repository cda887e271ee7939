"""Compiling kernels with Numba, and keeping the result where nobody else can tamper with it.

The cache, the notice and the switches lean on private parts of Numba. They only save time and
explain a wait, so where those parts have changed, kernels are compiled without them.
"""

import logging
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

logger = logging.getLogger(__name__)

_advice: dict[object, str] = {}  # what the notice adds, for each of our kernels


def _jit(function: Callable, **switches: bool) -> Any:
    known: dict[str, Any] = {}
    with suppress(Exception):
        options = numba.core.cpu.CPUTargetOptions
        known = {name: value for name, value in switches.items() if hasattr(options, name)}
    return numba.njit(nogil=True, **known)(function)


def compile_with_caller(function: Callable, allocates: bool = True) -> Any:
    """It is cached as a part of its callers. An entry from Python would take longer than it."""
    return _jit(function, _nrt=allocates, no_cfunc_wrapper=True, no_cpython_wrapper=True)


def compile_on_first_call(function: Callable, allocates: bool = True) -> Any:
    dispatcher = _jit(function, _nrt=allocates, no_cfunc_wrapper=True)
    _advice[dispatcher] = f"With Numba {numba.__version__}, they cannot be kept for later runs."
    # `cache=True` does the same, but fails without a writable folder and trusts any that is.
    with suppress(Exception):
        if not (cache := _private_cache(function)):
            _advice[dispatcher] = (
                "To keep them for later runs, set NUMBA_CACHE_DIR to a folder that only you "
                "can write."
            )
        elif isinstance(dispatcher._cache, numba.core.caching.NullCache):
            dispatcher._cache = cache
            _advice[dispatcher] = "Later runs reuse them."
    return dispatcher


with suppress(Exception):
    from numba.core import event

    class _Notice(event.Listener):
        """Explains the wait, once. Numba sends no event for what it finds in its cache."""

        given = False

        def on_start(self, started: event.Event) -> None:
            with suppress(Exception):
                if not self.given and (advice := _advice.get(started.data["dispatcher"])):
                    self.given = True
                    logger.info(
                        "Compiling fairseat's inner loops, which takes some seconds. %s", advice
                    )

        def on_end(self, ended: event.Event) -> None:
            pass

    event.register("numba:compile", _Notice())


def _forgiving_cache(function: Callable) -> Any:
    """A damaged file or a full disk costs a compilation, and never the run."""
    from numba.core.caching import FunctionCache

    class ForgivingCache(FunctionCache):
        def load_overload(self, *arguments: Any, **named: Any) -> object:
            try:
                return super().load_overload(*arguments, **named)
            except Exception:  # Unpickling a damaged file can raise anything.
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, *arguments: Any, **named: Any) -> None:
            with suppress(Exception):
                super().save_overload(*arguments, **named)

    return ForgivingCache(function)


def _private_cache(function: Callable) -> Any:
    """Loading a cache runs the code in it, so one that others could have written is passed over."""
    settings: Any = numba.config
    chosen = settings.CACHE_DIR
    try:
        for folder in _cache_folders(chosen):
            settings.CACHE_DIR = folder
            with suppress(RuntimeError, OSError):  # Numba found nowhere to write.
                cache = _forgiving_cache(function)
                path = Path(cache.cache_path)
                if folder != chosen and path.is_relative_to(folder):
                    path.chmod(0o700)  # Numba made it by the umask, which may let a group write.
                if is_private(path):
                    return cache
    finally:
        settings.CACHE_DIR = chosen
    return None


def _cache_folders(chosen: str) -> Iterator[str]:
    """Numba's own choice; then a folder of ours in the user's cache, and among temporary files."""
    yield chosen
    for locate in (_in_user_cache, _in_temporary_files):
        with suppress(RuntimeError, OSError):  # There may be no home, or no room.
            folder = locate()
            for step in (folder.parent, folder):
                step.mkdir(mode=0o700, exist_ok=True)
            if is_private(folder):
                yield str(folder)


def _in_user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fairseat"


def _in_temporary_files() -> Path:
    owner = os.geteuid() if os.name == "posix" else "user"
    return Path(tempfile.gettempdir()) / f"fairseat-{owner}"


def is_private(folder: Path) -> bool:
    """Whether only this user and root can change a cache's folder, or put another in its place."""
    if os.name != "posix":  # Modes say nothing there, and a user's folders are their own.
        return True
    above = {*folder.absolute().parents, *folder.resolve().parents}
    others_can_enter = folder.stat().st_mode & (stat.S_IXGRP | stat.S_IXOTH)
    inside = folder.glob("*.nb[ic]") if others_can_enter else []
    # In a sticky folder such as /tmp, others can add entries but cannot replace ours.
    return all(_is_guarded(path, stat.S_ISVTX) for path in above) and all(
        map(_is_guarded, [folder, *inside])
    )


def _is_guarded(path: Path, excuse: int = 0) -> bool:
    status = path.stat()
    shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH) and not status.st_mode & excuse
    return {status.st_uid, path.lstat().st_uid} <= {0, os.geteuid()} and not shared
