"""Numeric loops that run as plain Python while the work is small, and are compiled after that.

Loading Numba takes about a second and compiling many more, which a small problem never earns back.

A kernel must give the same result both ways. So it converts a narrow integer with `np.int64`
before arithmetic that could overflow, adds floats in a loop of its own (`sum` adds in another
order once compiled), and never divides by zero. It calls only kernels of its own file, because
Numba's cache watches no other. It assigns no array to a slice, which takes seconds to compile.
"""

import logging  # noqa: F401  Its fork handler must be older than ours, so as to run after it.
import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial, update_wrapper
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast, overload

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

# How many more array elements this process may hand to plain Python: about a second's worth.
# All calls draw on it, so many small ones end up compiled just as one large one does.
allowance = 2_000_000

_preparing = threading.RLock()
_held_for_fork = ExitStack()


def _before_fork() -> None:
    """Wait for a thread that is loading Numba or compiling, which the child could never finish."""
    _preparing.acquire()
    with suppress(Exception):  # Numba may not be loaded, and its lock is private.
        _held_for_fork.enter_context(sys.modules["numba.core.compiler_lock"].global_compiler_lock)


def _after_fork() -> None:
    try:
        _held_for_fork.close()
    finally:
        _preparing.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork
    )


class Kernel(Generic[P, R]):
    def __init__(self, function: Callable[P, R], passes: int = 1, allocates: bool = True) -> None:
        update_wrapper(self, function)
        self._function, self._passes = cast(FunctionType, function), passes
        self._allocates = allocates
        self._versions: dict[tuple[bool, bool], Any] = {}

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> R:
        global allowance
        if allowance > 0:
            allowance -= self._passes * _elements((*arguments, *named.values()))
        return self.version(compiled=allowance <= 0)(*arguments, **named)

    def version(self, compiled: bool, inner: bool = False) -> Any:
        """The function, plain or compiled, with the kernels that it calls made the same way.

        Only another kernel may call an `inner` one.
        """
        if (compiled, inner) not in self._versions:
            with _preparing:
                if (compiled, inner) not in self._versions:
                    self._versions[compiled, inner] = self._prepare(compiled, inner)
        return self._versions[compiled, inner]

    def _prepare(self, compiled: bool, inner: bool) -> Any:
        source = self._function
        names = dict(source.__globals__)
        for name in source.__code__.co_names:
            if isinstance(names.get(name), Kernel):
                names[name] = names[name].version(compiled, inner=True)
        function = FunctionType(
            source.__code__, names, None, source.__defaults__, source.__closure__
        )
        if not compiled:
            return function
        from fairseat.jit import compiler

        compile_ = compiler.compile_with_caller if inner else compiler.compile_on_first_call
        return compile_(function, self._allocates)


@overload
def kernel(function: Callable[P, R], /) -> Kernel[P, R]: ...
@overload
def kernel(
    *, passes: int = 1, allocates: bool = True
) -> Callable[[Callable[P, R]], Kernel[P, R]]: ...
def kernel(function: Callable | None = None, /, **options: Any) -> Any:
    """`passes=n` is for a kernel that goes over its arrays n times.

    `allocates=False` is for one that neither makes nor returns an array, and is called very often.
    It is spared counting the references to each array in its arguments.
    """
    return Kernel(function, **options) if function else partial(Kernel, **options)


def _elements(value: object) -> int:
    if isinstance(value, tuple):
        return sum(map(_elements, value))
    return value.size if isinstance(value, np.ndarray) else 1
