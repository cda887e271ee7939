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


@pytest.fixture(scope="session")
def postgres():
    from tests.support.postgres import Server  # Most tests need no driver.

    with Server() as server:
        yield server


def _address(request):
    if request.param == "on PostgreSQL":
        return request.getfixturevalue("postgres").new_ledger()
    return request.getfixturevalue("path") if request.param == "in a file" else None


@pytest.fixture(params=["in memory", "in a file", "on PostgreSQL"])
def ledger(request):
    """Every test that takes this is part of the contract that all stores keep."""
    return _address(request)


@pytest.fixture(params=["in a file", "on PostgreSQL"])
def shared(request):
    """The same, for what needs several workers or the command line."""
    return _address(request)


@pytest.fixture
def long_history(monkeypatch):
    """A few former pairs are treated as a million are."""
    monkeypatch.setattr(counts, "MOST_FORMER", 5)
    monkeypatch.setattr(past_counts, "BLOCK_USERS", 4)
