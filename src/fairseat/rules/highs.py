"""Integer programmes in HiGHS. Only counts and gaps limit the work, so no clock has a say."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

import highspy
import numpy as np
from scipy import sparse

from fairseat.errors import InputError

logger = logging.getLogger(__name__)

T = TypeVar("T")
MOST_NODES, MOST_ROUNDINGS, TOLERANCE = 200, 2_000, 1e-6
SECONDS_BETWEEN_NOTES = 10
OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
ROW_WISE, MAXIMISE = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize)
_stop: ContextVar[threading.Event] = ContextVar("stop")


class Programme(NamedTuple):
    """Maximise gains @ x, with low <= matrix @ x <= high and each x from 0 to 1."""

    gains: np.ndarray
    matrix: sparse.csr_array
    low: np.ndarray
    high: np.ndarray
    sizes: np.ndarray  # how many seats hang on each x. Unless that is 0, x must be 0 or 1.


class Solution(NamedTuple):
    x: np.ndarray
    gap: float  # No solution gains more than this share more.


def in_background(work: Callable[..., T], *arguments: Any) -> T:
    """All solving happens in here: in a thread, so that this one tells of it and hears Ctrl-C."""
    stop, start = threading.Event(), time.monotonic()
    with ThreadPoolExecutor(1, initializer=_stop.set, initargs=(stop,)) as pool:
        try:
            solving = pool.submit(work, *arguments)
            while wait([solving], SECONDS_BETWEEN_NOTES).not_done:
                logger.info("Still solving, after %.0f s.", time.monotonic() - start)
            return solving.result()
        finally:
            stop.set()


def maximise(programme: Programme, gap: float = 0.0) -> Solution | None:
    """It stops within `gap` of the best, or at its limit of work. None if there is no solution."""
    gains, _, low, high, sizes = programme
    if not len(gains):
        return Solution(gains, 0.0) if ((low <= 0) & (high >= 0)).all() else None
    if _run(relaxed := _loaded(programme, whole=False)) == INFEASIBLE:
        return None
    ceiling, start = relaxed.getObjectiveValue(), _rounded(relaxed, programme)
    if start is not None and (reached := _gap(gains @ start, ceiling)) <= gap:
        return Solution(start, reached)

    highs = _loaded(programme, whole=True)
    highs.setOptionValue("mip_rel_gap", gap)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    if _run(highs) == INFEASIBLE:
        return None
    if not highs.getSolution().value_valid:
        raise InputError(
            "the solver reached its limit of work before it found lists that keep to the rules, "
            "and there may be none. Lower some minimums, or the 'least' of some limits"
        )
    x = np.array(highs.getSolution().col_value)
    x = np.where(sizes > 0, x.round(), x)
    return Solution(x, _gap(gains @ x, min(ceiling, highs.getInfo().mip_dual_bound)))


def maximise_each(programme: Programme, parts: np.ndarray) -> np.ndarray:
    """The best x for many small programmes in one. They share no row, and all allow x = 0."""
    _run(relaxed := _loaded(programme, whole=False))
    x = np.array(relaxed.getSolution().col_value)
    gains, matrix, low, high, sizes = programme
    by_column = matrix.tocsc()
    for part in np.unique(parts[abs(x - x.round()) > TOLERANCE]):  # Most need no more than that.
        own = np.flatnonzero(parts == part)
        rows = np.unique(by_column[:, own].indices)
        alone = maximise(
            Programme(gains[own], matrix[rows][:, own], low[rows], high[rows], sizes[own])
        )
        x[own] = alone.x if alone else 0
    return x.round()


def _gap(reached: float, ceiling: float) -> float:
    return max(ceiling - reached - TOLERANCE, 0.0) / max(reached, TOLERANCE)


def _loaded(programme: Programme, whole: bool) -> highspy.Highs:
    gains, matrix, low, high, sizes = programme
    highs, stop = highspy.Highs(), _stop.get()
    for option in {"output_flag": False, "threads": 1, "mip_max_nodes": MOST_NODES}.items():
        highs.setOptionValue(*option)
    # An x that would alone overfill a row, as a large party does a small service, is 0.
    entries, upper = matrix.tocoo(), np.ones(len(gains))
    lowest = matrix.minimum(0).sum(axis=1)
    upper[entries.col[entries.data + lowest[entries.row] > high[entries.row]]] = 0
    sizes_and_sense = len(gains), len(low), matrix.nnz, ROW_WISE, MAXIMISE
    model: Any = (
        *(*sizes_and_sense, 0.0, gains, np.zeros(len(gains)), upper, low, high),
        *(matrix.indptr, matrix.indices, matrix.data, ((sizes > 0) & whole).astype(np.int32)),
    )
    highs.passModel(*model)
    asks = highs.cbMipInterrupt if whole else highs.cbSimplexInterrupt
    asks.subscribe(lambda event: event.interrupt(stop.is_set()))
    return highs


def _run(highs: highspy.Highs) -> highspy.HighsModelStatus:
    highs.run()
    if _stop.get().is_set():
        raise CancelledError
    return highs.getModelStatus()


def _rounded(highs: highspy.Highs, programme: Programme) -> np.ndarray | None:
    """A solution from one with fractions, by settling a few at a time and solving again.

    HiGHS's own search takes many times as long to find a good one.
    """
    upper, matrix, sizes = (
        np.array(highs.getLp().col_upper_),
        abs(programme.matrix),
        programme.sizes,
    )

    def settles(columns: np.ndarray, value: float) -> bool:
        highs.changeColsBounds(len(columns), columns, *np.full((2, len(columns)), value))
        if not (holds := _run(highs) == OPTIMAL):
            free(columns)
        return holds

    def free(columns: np.ndarray) -> None:
        highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper[columns])

    for _ in range(min(MOST_ROUNDINGS, len(upper)) * (highs.getModelStatus() == OPTIMAL)):
        x = np.array(highs.getSolution().col_value)
        if not len(open_ := np.flatnonzero((abs(x - x.round()) > TOLERANCE) & (sizes > 0))):
            return np.where(sizes > 0, x.round(), x)
        open_ = open_[sizes[open_] == sizes[open_].max()]
        some = open_[np.argsort(-x[open_], kind="stable")][: 1 + len(open_) // 10]
        first = some[:1]
        if not ((len(some) > 1 and settles(some, 1)) or settles(first, 1) or settles(first, 0)):
            # Earlier steps left no way, so take back those that share a row with this one.
            free(np.flatnonzero(matrix.T @ matrix[:, first].toarray()))
            if not (settles(first, 0) or settles(first, 1)):
                break
    return None
