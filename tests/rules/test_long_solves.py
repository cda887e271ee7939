import logging
import threading

import highspy
import numpy as np
import pytest
from scipy import sparse

from fairseat.rules import highs


def market_split(rows=5, columns=40):
    """Halve several sums with one choice. Branch and bound needs millions of nodes for this."""
    weights = np.random.default_rng(0).integers(0, 100, (rows, columns)).astype(float)
    halves, ones = weights.sum(axis=1) // 2, np.ones(columns)
    return highs.Programme(ones, sparse.csr_array(weights), halves, halves, ones)


def test_a_long_solve_is_reported_and_ctrl_c_stops_the_solver(monkeypatch, caplog):
    searching, solvers, loaded = threading.Event(), [], highs._loaded

    def watched(programme, whole):
        solvers.append(solver := loaded(programme, whole))
        solver.cbMipInterrupt.subscribe(lambda _: searching.set())
        return solver

    def press_ctrl_c(record):
        assert "Still solving" in record.getMessage()
        if searching.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(highs, "_loaded", watched)
    monkeypatch.setattr(highs, "MOST_NODES", 200_000)
    monkeypatch.setattr(highs, "SECONDS_BETWEEN_NOTES", 0.01)
    monkeypatch.setattr(highs.logger, "filters", [press_ctrl_c])
    caplog.set_level(logging.INFO, "fairseat")
    with pytest.raises(KeyboardInterrupt):
        highs.in_background(highs.maximise, market_split())
    assert solvers[-1].getModelStatus() == highspy.HighsModelStatus.kInterrupt
