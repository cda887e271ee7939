"""Stray round ids, clocks that differ, and rounds that end while others are served."""

import threading
import warnings
from collections import Counter

import pytest

from fairseat import InputError, Recommender
from fairseat.ledger import open_rounds, served_round, serving
from fairseat.ledger.picture import Picture
from tests.support.cases import alike, as_lists, top_lists
from tests.support.oracle import Oracle


def site(ledger, users=12, seats=4):
    return Recommender(alike(range(users), "x"), seats, top_n=1, ledger=ledger)


def serve(worker, round_id, users):
    return [user for user in users if worker.serve(user, round_id=round_id)]


@pytest.mark.parametrize(("strays", "each"), [(1, 1), (2, 3), (20, 1)])
def test_stray_ids_leave_todays_round_open_and_its_capacity_whole(ledger, strays, each):
    worker = site(ledger)
    seated = serve(worker, "today", range(3))
    for stray in range(strays):
        serve(site(ledger) if ledger else worker, f"stray {stray}", range(each))
    seated += serve(worker, "today", range(3, 8))
    seated += serve(site(ledger) if ledger else worker, "today", range(8, 12))
    assert len(seated) == 4
    assert serve(worker, "today", range(12)) == seated


def test_a_stray_request_for_a_day_to_come_leaves_that_day_whole(ledger):
    worker = site(ledger)
    early = serve(worker, 6, [11])
    for day in range(6):
        serve(worker, day, range(12))
    seated = serve(worker, 6, range(3))
    serve(worker, "another stray", [0])
    seated += serve(worker, 6, range(3, 11))
    assert len(early + seated) == 4
    assert serve(worker, 6, [11]) == early


def test_a_stray_id_does_not_spoil_tomorrows_plan():
    worker, seats = Recommender(alike(range(12), "x"), {"x": 4, "y": 1}, top_n=1), Counter()
    for day in range(6):
        seats.update(serve(worker, day, range(12)))
        worker.serve("guest", round_id=f"typo {day}", scores={"y": 1})
    # Had it learnt to expect one visitor, the first four would have had every seat.
    assert (len(seats), seats.total()) == (12, 24)


def test_hosts_whose_clocks_differ_count_everyone_once(shared):
    ahead, behind, oracle, scores = site(shared), site(shared), Oracle(False), alike(range(12), "x")
    seated = {day: [] for day in range(6)}
    for day in range(6):
        for user in range(0, 4):  # One host has started the day, and the other is ending the last.
            seated[day] += serve(ahead, day, [user])
            seated[day - 1 if day else 5] += serve(behind, day - 1, [8 + user]) if day else []
        seated[day] += serve(behind, day, range(4, 8))
    seated[5] += serve(ahead, 5, range(8, 12))
    for users in seated.values():
        assert len(users) <= 4
        oracle.record(top_lists(scores, range(12), 1), {u: ["x"] * (u in users) for u in range(12)})
    assert ahead.fairness().to_dict() == pytest.approx(oracle.fairness())


def test_a_round_closes_once_two_later_ones_have_taken_over(ledger):
    worker = site(ledger)
    seated = serve(worker, "monday", range(6))
    for day in ("tuesday", "wednesday"):
        serve(worker, day, range(3))
    before = worker.fairness()
    serve(worker, "thursday", [0])
    assert serve(worker, "monday", range(6)) == seated
    with pytest.raises(InputError, match="'monday' is closed"):
        worker.serve(7, round_id="monday")
    worker.undo()
    assert worker.fairness().equals(before)


@pytest.mark.parametrize(
    ("visitors", "over"),
    [
        ([9, 9, 0], []),
        ([9, 9, 9, 0], [0]),
        ([9, 4, 4, 0], []),
        ([9, 1, 9, 9, 0], [0]),
        ([2, *[1] * 12], [1]),
        ([999, *[2] * 2, *[1] * 10], [3]),
        ([1] * 13, [0]),
    ],
)
def test_which_rounds_are_over(visitors, over):
    assert open_rounds.finished(dict(enumerate(visitors))) == over


def test_hosts_with_other_capacities_each_keep_to_their_own(shared):
    small, large = site(shared, seats=2), site(shared, seats=5)
    assert serve(small, "one", [0]) == [0]
    assert serve(large, "one", [1, 2]) == [1, 2]
    assert serve(small, "one", [3, 4]) == []
    assert len(serve(large, "one", range(5, 12))) == 2


def test_the_store_refuses_a_seat_that_a_worker_believes_free(shared, monkeypatch):
    note = Picture.note
    monkeypatch.setattr(Picture, "note", lambda own, log: note(own, log._replace(requests=[])))
    workers = [site(shared, seats=3) for _ in range(3)]
    lists = [workers[user % 3].serve(user, round_id="one") for user in range(12)]
    assert sum(map(len, lists)) == 3
    assert [workers[(user + 1) % 3].serve(user, round_id="one") for user in range(12)] == lists


def test_requests_go_on_while_a_large_round_is_counted_and_planned(ledger, monkeypatch):
    monkeypatch.setattr(serving, "MOST_PLANNED_AT_ONCE", 5)
    worker, go_on, count = site(ledger), threading.Event(), served_round.count

    def held_up(*arguments):
        assert threading.current_thread() is threading.main_thread() or go_on.wait(60)
        return count(*arguments)

    def planned():
        go_on.set()
        for thread in threading.enumerate():
            if thread.name == "fairseat planner":
                thread.join()
        go_on.clear()

    monkeypatch.setattr(served_round, "count", held_up)
    worker.prepare()
    seats = Counter()
    for day in range(9):
        seated = serve(worker, day, range(2))  # The planner is held up all the while.
        planned()
        seated += serve(worker, day, range(2, 12))
        assert len(seated) == 4
        seats.update(seated)
    assert min(seats[user] for user in range(12)) >= 2
    with pytest.raises(InputError, match="closed"):
        worker.serve("guest", round_id=5, scores={"x": 1})


def test_after_an_update_or_a_restart_no_request_has_to_plan(shared, monkeypatch):
    monkeypatch.setattr(serving, "MOST_PLANNED_AT_ONCE", 5)
    worker, restarted = site(shared, seats=2), site(shared, seats=3)
    assert serve(worker, "today", range(3)) == [0, 1]
    worker.update(capacities=3)
    restarted.prepare()
    monkeypatch.setattr(Picture, "__init__", None)
    assert len(serve(worker, "today", range(3, 8)) + serve(restarted, "today", range(8, 12))) == 1


def test_preparing_records_nothing(path):
    site(path).prepare()
    assert not path.exists()


def test_every_open_round_can_be_asked_for(ledger):
    worker = site(ledger)
    for day in range(6):
        serve(worker, f"day {day}", [day])
    for name in ("day 1", "#2"):
        with pytest.warns(UserWarning, match="still being served"):
            assert as_lists(worker.recommend([1], round_id=name), [1]) == {1: ["x"]}


def test_an_expired_id_loads_nothing(shared, monkeypatch):
    worker = site(shared)
    for day in range(5):
        worker.recommend(round_id=day)
    monkeypatch.setattr("fairseat.storage.codec.decode", None)
    with pytest.raises(InputError, match="its lists are gone"):
        worker.serve(0, round_id=0)


@pytest.mark.parametrize(
    ("user", "scores", "shown"),
    [
        ("ann", {"x": 1}, "user 'ann' looks like 'Ann'"),
        ("BO", {"x": 1}, "user 'BO' looks like 'bo'"),
        ("007", None, "user '007' looks like '7'"),
        ("cy", {"X": 1}, "service 'X' looks like 'x'"),
    ],
)
def test_a_lookalike_is_named_by_the_request_that_brings_it(user, scores, shown):
    worker = Recommender(alike(["Ann", "bo", "7"], "x"), 1)
    worker.recommend()
    worker.update(alike(["Ann", "007"], "x"))
    with pytest.warns(UserWarning, match=shown) as caught:
        worker.serve(user, round_id="one", scores=scores)
    assert "undo" not in str(caught[0].message)
    with warnings.catch_warnings(action="error"):
        worker.serve("Ann", round_id="two")
