"""Requests that overlap, in orders that a seed decides and not the machine's timing."""

from types import SimpleNamespace

import numpy as np
import pytest

from fairseat import Recommender
from fairseat.ledger import serving
from fairseat.storage.stores import store_at
from tests.support.cases import frame

USERS, SERVICES = 80, "wxyz"


@pytest.fixture
def rush(shared, monkeypatch):
    """Serves everyone. Others come just before a request reaches the store, and just after."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(serving, "time", clock)
    store = type(store_at(shared))
    add_request = store.add_request

    def run(workers, rng, leaving):
        coming, lists, under_way = list(range(USERS)), {}, []

        def visit():
            clock.now += serving.FRESH_SECONDS / 10
            under_way.append(user := coming.pop(0))
            lists[user] = rng.choice(workers).serve(user, round_id="one")
            under_way.remove(user)
            if user in leaving:
                rng.choice(workers).cancel(user)

        def others_come():
            while coming and len(under_way) < 4 and rng.random() < 0.5:
                visit()

        def overtaken(*arguments, **options):
            others_come()
            reply = add_request(*arguments, **options)
            others_come()
            return reply

        monkeypatch.setattr(store, "add_request", overtaken)
        while coming:
            visit()
        return lists

    return run


@pytest.mark.parametrize("strategy", ["d-fast", "even"])
@pytest.mark.parametrize("n_workers", [1, 3], ids=["threads", "processes"])
@pytest.mark.parametrize("leaving", [range(0), range(20, 40)], ids=["all stay", "some cancel"])
def test_with_just_enough_seats_everyone_gets_one(rush, shared, strategy, n_workers, leaving):
    wishes = {user: SERVICES[user % len(SERVICES)] for user in range(USERS)}
    scores = frame(*[(user, service, 1) for user, service in wishes.items()])
    seats = (USERS - len(leaving)) // len(SERVICES)
    workers = [Recommender(scores, seats, strategy, 1, ledger=shared) for _ in range(n_workers)]
    lists = rush(workers, np.random.default_rng(0), leaving)
    assert lists == {user: [service] for user, service in wishes.items()}
