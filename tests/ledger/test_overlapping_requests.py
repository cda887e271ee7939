"""Requests that overlap, in orders that a seed decides and not the machine's timing."""

from types import SimpleNamespace

import numpy as np
import pytest

from fairseat import Recommender
from fairseat.ledger import serving
from fairseat.storage.stores import store_at
from tests.support.cases import alike, frame

SERVICES = "wxyz"
MOST_AT_ONCE = 4


@pytest.fixture
def meanwhile(shared, monkeypatch):
    """Its `happens` is called just before a request reaches the store, and just after."""
    hook, store = SimpleNamespace(happens=lambda: None), type(store_at(shared))
    add_request = store.add_request

    def overtaken(*arguments, **options):
        hook.happens()
        reply = add_request(*arguments, **options)
        hook.happens()
        return reply

    monkeypatch.setattr(store, "add_request", overtaken)
    return hook


@pytest.mark.parametrize("strategy", ["d-fast", "even"])
@pytest.mark.parametrize("n_workers", [1, 3], ids=["threads", "processes"])
@pytest.mark.parametrize("leaving", [range(0), range(20, 40)], ids=["all stay", "some cancel"])
def test_with_just_enough_seats_everyone_gets_one(
    shared, meanwhile, monkeypatch, strategy, n_workers, leaving
):
    rng, coming, under_way, lists = np.random.default_rng(0), [], [], {}
    clock = SimpleNamespace(monotonic=lambda: len(lists) * serving.FRESH_SECONDS / 10)
    monkeypatch.setattr(serving, "time", clock)
    wishes = {user: SERVICES[user % len(SERVICES)] for user in range(80)}
    scores = frame(*[(*wish, 1) for wish in wishes.items()])
    seats = (len(wishes) - len(leaving)) // len(SERVICES)
    workers = [Recommender(scores, seats, strategy, 1, ledger=shared) for _ in range(n_workers)]

    def visit():
        under_way.append(user := coming.pop(0))
        lists[user] = rng.choice(workers).serve(user, round_id="one")
        under_way.remove(user)
        if user in leaving:
            rng.choice(workers).cancel(user)

    def others_come():
        while coming and len(under_way) < MOST_AT_ONCE and rng.random() < 0.5:
            visit()

    meanwhile.happens = others_come
    for half in (range(40), range(40, 80)):  # All have cancelled before the second half comes.
        coming += half
        while coming:
            visit()
    assert lists == {user: [service] for user, service in wishes.items()}


def test_a_count_from_before_a_cancellation_does_not_hide_its_seat(shared, meanwhile):
    site = Recommender(alike("abcd", "x"), 2, top_n=1, ledger=shared)
    assert site.serve("a", round_id="one") == ["x"]

    def another_thread():
        site.cancel("a")
        assert site.serve("e", round_id="one", scores={"y": 1}) == ["y"]

    steps = iter([lambda: None, another_thread])
    meanwhile.happens = lambda: next(steps, lambda: None)()
    assert [site.serve(user, round_id="one") for user in "bcd"] == [["x"], ["x"], []]
