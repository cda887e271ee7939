import math
import shutil
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from fairseat import InputError, Recommender
from tests.support.cases import alike, as_lists, changing_days, random_problem, top_lists
from tests.support.crashes import FORK
from tests.support.oracle import Oracle


def own_scores(scores, user):
    return scores[scores["user"] == user].set_index("service")["score"]


@pytest.mark.usefixtures("long_history")
@pytest.mark.parametrize("seed", range(3))
def test_any_days_keep_the_capacities_and_the_definition_of_fairness(ledger, seed):
    rng, oracle = np.random.default_rng(seed), Oracle(dynamic=False)
    recommender = Recommender(alike("a", "x"), 1, top_n=3, ledger=ledger)
    for day, (scores, capacities, users) in enumerate(changing_days(seed, 12)):
        # Some users are not in the table, and bring their own candidates.
        outside = {user for user in users[1:] if rng.random() < 0.3 and day % 4 != 3}
        recommender.update(scores[~scores["user"].isin(outside)], capacities)
        if day % 4 == 3:
            lists = as_lists(recommender.recommend(users), users)
        else:
            lists = {}
            for user in rng.permutation(users * 2).tolist():
                own = own_scores(scores, user) if user in outside else None
                given = recommender.serve(user, round_id=day, scores=own)
                assert lists.setdefault(user, given) == given
        shown = Counter(service for given in lists.values() for service in given)
        assert all(count <= capacities[service] for service, count in shown.items())
        for user, ranked in top_lists(scores, users, 99).items():
            assert lists[user] == [service for service in ranked if service in lists[user]][:3]
        wishes = top_lists(scores, users, 3)
        oracle.record(wishes, {user: set(lists[user]) & set(wishes[user]) for user in users})
        assert recommender.fairness().to_dict() == pytest.approx(oracle.fairness())


@pytest.mark.parametrize("own", [None, {"x": -1.5}], ids=["from the table", "own scores"])
def test_those_who_always_come_last_get_their_share(own):
    recommender = Recommender(alike(["nobody"] if own else range(12), "x"), 3, top_n=1)
    seats = Counter()
    for day in range(40):
        lists = {user: recommender.serve(user, round_id=day, scores=own) for user in range(12)}
        assert sum(map(len, lists.values())) == 3
        seats.update(user for user, given in lists.items() if given)
    assert all(9 <= seats[user] <= 11 for user in range(12))


def site(ledger=None, seed=0, users=40, strategy="d-fast"):
    problem = random_problem(seed, users=users)
    scores = pd.DataFrame(
        {
            "user": np.repeat(np.arange(users), 8),
            "service": problem.services.ravel(),
            "score": problem.scores.ravel(),
        }
    )
    capacities = dict(enumerate(problem.capacities.tolist()))
    return Recommender(scores, capacities, strategy, 3, ledger=ledger), capacities


@pytest.mark.parametrize("strategy", ["d-fast", "even"])
def test_workers_and_restarts_give_the_lists_of_one_process(shared, strategy):
    rng, alone = np.random.default_rng(0), site(strategy=strategy)[0]
    workers = [site(shared, strategy=strategy)[0] for _ in range(3)]
    for day in range(4):
        for user in rng.permutation(40)[:25]:
            worker = rng.integers(3)
            if rng.random() < 0.1:
                workers[worker] = site(shared, strategy=strategy)[0]
            assert workers[worker].serve(user, round_id=day) == alone.serve(user, round_id=day)
    assert workers[0].fairness().equals(alone.fairness())


def test_threads_share_the_seats(ledger):
    recommender = Recommender(alike(range(200), "xy"), {"x": 30, "y": 50}, top_n=1, ledger=ledger)
    with ThreadPoolExecutor(4) as threads:
        lists = threads.map(lambda user: recommender.serve(user % 200, round_id="one"), range(400))
    assert Counter(service for given in lists for service in given) == {"x": 60, "y": 100}


def test_processes_that_are_killed_neither_overbook_nor_forget(shared, tmp_path):
    users, rng = 120, np.random.default_rng(0)
    site(users=users)[0].serve(0, round_id="loads the kernels")

    def work(day, order):
        worker = site(shared, users=users)[0]
        with (tmp_path / f"day-{day}").open("a", buffering=1) as handed_out:
            for user in order:
                handed_out.write(f"{user} {worker.serve(user, round_id=day)}\n")

    for day in range(3):
        for delay in [*rng.uniform(0.02, 0.15, 4), None]:
            orders = [rng.permutation(users) for _ in range(3)]
            children = [FORK.Process(target=work, args=(day, order)) for order in orders]
            for child in children:
                child.start()
            time.sleep(delay or 0)
            for child in children:
                if delay:
                    child.kill()
                child.join()
                assert child.exitcode <= 0
        recommender, capacities = site(shared, users=users)
        with pytest.warns(UserWarning, match="still being served"):
            recorded = recommender.recommend(round_id=day)
        expected = {f"{user} {own}" for user, own in as_lists(recorded, range(users)).items()}
        assert set((tmp_path / f"day-{day}").read_text().splitlines()) == expected
        shown = recorded["service"].value_counts()
        assert all(count <= capacities[service] for service, count in shown.items())


def test_a_late_request_gets_its_recorded_list_or_is_refused(ledger):
    recommender = Recommender(alike("abc", "x"), 1, ledger=ledger)
    assert recommender.serve("a", round_id="monday") == ["x"]
    whole = as_lists(recommender.recommend(round_id="tuesday"), "abc")
    before = recommender.fairness()
    assert recommender.serve("a", round_id="monday") == ["x"]
    with pytest.raises(InputError, match="'monday' is closed, and user 'b' took no part"):
        recommender.serve("b", round_id="monday")
    assert {user: recommender.serve(user, round_id="tuesday") for user in "abc"} == whole
    assert recommender.fairness().equals(before)


def test_undo_takes_back_the_round_of_a_wrong_id(ledger):
    recommender = Recommender(alike("abc", "x"), 2, ledger=ledger)
    assert recommender.serve("a", round_id="monday") == ["x"]
    recommender.serve("b", round_id="mnoday")
    recommender.undo()
    assert [recommender.serve(user, round_id="monday") for user in "bca"] == [["x"], [], ["x"]]


def test_new_capacities_count_the_seats_already_given(ledger):
    recommender = Recommender(alike("abcde", "x"), 9, ledger=ledger)
    assert [recommender.serve(user, round_id="one") for user in "ab"] == [["x"]] * 2
    recommender.update(capacities=1)
    assert [recommender.serve(user, round_id="one") for user in "cb"] == [[], ["x"]]
    recommender.update(capacities=3)
    assert [recommender.serve(user, round_id="one") for user in "de"] == [["x"], []]


def test_a_backup_that_is_put_back_is_noticed(path, tmp_path):
    recommender = Recommender(alike("abc", "x"), 2, ledger=path)
    recommender.serve("a", round_id="one")
    shutil.copyfile(path, tmp_path / "backup")
    assert recommender.serve("b", round_id="one") == ["x"]
    shutil.copyfile(tmp_path / "backup", path)
    assert [recommender.serve(user, round_id="one") for user in "cb"] == [["x"], []]


@pytest.mark.parametrize(("fill", "expected"), [("none", []), ("safe", ["z"]), ("paper", ["z"])])
def test_a_place_is_not_filled_with_a_seat_that_a_later_user_wishes_for(fill, expected):
    scores = pd.concat([alike(["early"], "xyz"), alike(["late"], "y")])
    recommender = Recommender(scores, {"x": 0, "y": 1, "z": 1}, top_n=1, fill=fill)
    assert recommender.serve("early", round_id="one") == expected
    assert recommender.serve("late", round_id="one") == ["y"]


def test_a_request_brings_its_own_user_and_services(shared):
    def worker():
        return Recommender(alike([1], [10]), 1, top_n=2, ledger=shared)

    assert worker().serve(2, round_id="one", scores={20: 1, 30: 2, 40: 2}) == [30, 40]
    assert worker().serve("2", round_id="one") == [30, 40]
    assert worker().serve(3.0, round_id="one", scores={30: 3, 10: 0, 20: -1}) == [10, 20]
    assert worker().serve(4, round_id="one", scores={}) == []
    assert list(worker().fairness().index) == [2, 3, 4]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"user": "zed"}, "no scores for user 'zed'"),
        ({"user": None}, "the user is missing"),
        ({"user": "\ud800"}, "not valid Unicode"),
        ({"scores": {"y": 1}}, "no capacity for service 'y'"),
        ({"scores": {"x": math.nan}}, "service 'x' is nan"),
        ({"scores": {"x": "high"}}, "not a finite number"),
        ({"scores": pd.Series([1, 2], ["x", "x"])}, "'x' is repeated"),
        ({"scores": ["x"]}, "must map services to scores"),
        ({"round_id": " "}, "not empty"),
        ({"round_id": "#1"}, "give the round a name"),
        ({"round_id": None}, "needs a round_id"),
    ],
)
def test_a_refused_request_closes_no_round(request_, message):
    recommender = Recommender(alike("ab", "x"), {"x": 2})
    recommender.serve("a", round_id="one")
    with pytest.raises(InputError, match=message):
        recommender.serve(**{"user": "a", "round_id": "two"} | request_)
    assert recommender.serve("b", round_id="one") == ["x"]
