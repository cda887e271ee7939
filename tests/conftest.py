import logging
from pathlib import Path
from types import SimpleNamespace

import pytest

from fairseat.cli import main
from fairseat.core import counts, past_counts
from fairseat.jit import kernels
from fairseat.paper import web

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests/fixtures"

kernels.allowance = 0  # Compiled kernels; tests/jit/ has the plain ones, and the switch.


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses that retries ask for; none is taken."""
    asked = []
    monkeypatch.setattr(web, "time", SimpleNamespace(sleep=asked.append, time=lambda: 1000))
    return asked


@pytest.fixture
def cli(capfdbinary, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main(list(map(str, arguments)))
        out, err = capfdbinary.readouterr()
        return SimpleNamespace(code=code, out=out.decode(), err=err.decode())

    yield run
    logging.getLogger("fairseat").handlers.clear()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "odd ?#% name.ledger"


@pytest.fixture(params=["in memory", "in a file"])
def ledger(request, path):
    return path if request.param == "in a file" else None


@pytest.fixture
def long_history(monkeypatch):
    """A few former pairs are treated as a million are."""
    monkeypatch.setattr(counts, "MOST_FORMER", 5)
    monkeypatch.setattr(past_counts, "BLOCK_USERS", 4)
