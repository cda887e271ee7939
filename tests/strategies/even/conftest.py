import pytest

from fairseat.strategies.even import matching


@pytest.fixture(params=["exact", "priced"])
def solver(request, monkeypatch):
    """Any round goes to this solver, whatever its size."""
    monkeypatch.setattr(matching, "MOST_EXACT", 10**9 if request.param == "exact" else 0)
    return request.param
