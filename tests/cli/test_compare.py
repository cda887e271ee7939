"""`fairseat compare`'s table of fills, and what it does on large problems."""

import re
from functools import partial
from pathlib import Path

import pytest

from fairseat.bound.exact import enclose_bound
from fairseat.cli import compare
from tests.conftest import ROOT

EXAMPLE = (ROOT / "examples/scores.csv", "--capacities", ROOT / "examples/capacities.csv")


def rows_of(result):
    assert result.code == 0, result.err
    lines = [re.split(r"  +", line) for line in result.out.splitlines()]
    return {name: cells for name, *cells in lines if cells}


def test_the_fills_show_a_loss_that_quality_cannot(cli):
    """a likes x and y alike and gets x, which leaves b with y. They had better change places."""
    Path("s.csv").write_text("user,service,score\na,x,4\na,y,4\nb,x,5\nb,y,1\n")
    Path("c.csv").write_text("service,capacity\nx,1\ny,1\n")
    result = cli("compare", "s.csv", "--capacities", "c.csv", "--top-n", 1, "--rounds", 1)
    rows = rows_of(result)
    assert rows["d-fast"][1] == "0.0%"
    assert rows["safe"] == ["0.0", "0.0%", "0.0%", "5"]
    assert rows["best"] == ["0.0", "0.0%", "0.0%", "9"]
    assert rows["paper"] == ["0.0", "0.0%", "0.0%", "5"]
    assert rows["none"] == ["1.0", "50.0%", "0.0%", "4"]
    assert result.out.endswith("--fill best scores 4 more.\n")


@pytest.mark.parametrize("fill", ["safe", "best"])
def test_the_fills_are_those_that_recommend_would_give(cli, fill):
    options = *EXAMPLE, "--top-n", 4
    lists = [cli("recommend", *options, "--ledger", "l", "--fill", fill).out for _ in range(4)]
    scores = [float(line.split(",")[3]) for day in lists for line in day.splitlines()[1:]]
    empty, _, over, total = rows_of(cli("compare", *options, "--rounds", 4))[fill]
    assert float(empty) == pytest.approx(12 * 4 - len(scores) / 4, abs=0.051)
    assert float(total) == pytest.approx(sum(scores) / 4, abs=0.051)
    assert over == "0.0%"


def test_a_large_problem_gets_the_same_rows_and_a_bracket(cli, monkeypatch):
    exact = rows_of(cli("compare", *EXAMPLE, "--rounds", 8))
    for limit in ("ILP_LIMIT", "BEST_LIMIT", "THREADED_WISHES"):
        monkeypatch.setattr(compare, limit, 10)
    monkeypatch.setattr(compare, "enclose_bound", partial(enclose_bound, exact_limit=10))
    result = cli("compare", *EXAMPLE, "--rounds", 8)
    low, high = map(float, re.search(r"lie from (\S+) to (\S+)\.", result.out).groups())
    assert low <= float(exact.pop("fair bound")[0]) <= high
    rows = rows_of(result)
    assert float(rows.pop("fair bound")[0]) == high
    assert rows == {name: cells for name, cells in exact.items() if name not in ("ilp", "best")}
    assert "ILP is left out" in result.err
    assert "best is left out" in result.err


def test_satisfaction_shows_who_goes_without_although_the_variance_is_0(cli):
    """Both want x, and only a has a second choice, which is worth (1 + 0.5 / log2(3)) / 2."""
    Path("s.csv").write_text("user,service,score\na,x,4\na,y,2\nb,x,4\n")
    Path("c.csv").write_text("service,capacity\nx,1\ny,1\n")
    result = cli("compare", "s.csv", "--capacities", "c.csv", "--top-n", 1, "--rounds", 20)
    rows = rows_of(result)
    assert rows["d-fast"][2:] == ["0", "0.664", "0.500", "10"]
    assert "Under d-fast, user 'b' goes without most often." in result.out
    variance, mean, worst, without = map(float, rows["even (ours)"][2:])
    assert variance > 0.05
    assert mean > worst > 0.6  # Turns at x keep a from giving way altogether.
    assert without < 10
