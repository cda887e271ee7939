"""Dry runs, replays, undo and forget."""

import sqlite3
import warnings
from contextlib import closing

import pytest

from fairseat import InputError, LedgerError, Recommender
from tests.support.cases import alike, as_lists, changing_days, frame
from tests.support.crashes import killed_at_each_write
from tests.support.stores import stored_bytes

pytestmark = pytest.mark.usefixtures("long_history")


@pytest.mark.parametrize(
    ("strategy", "fill"), [("d-fast", "best"), ("fast-plus", "safe"), ("random", "safe")]
)
def test_dry_runs_and_undone_rounds_leave_no_trace(ledger, strategy, fill):
    start = alike("a", "x"), 1, strategy, 3, fill
    careful, careless = Recommender(*start), Recommender(*start, ledger=ledger)
    days = zip(changing_days(0, 9), changing_days(1, 9, users=20, services=9), strict=True)
    for day, ((scores, capacities, users), mistake) in enumerate(days):
        careless.update(*mistake[:2])
        if day % 2:
            careless.recommend(round_id=day)
        else:
            careless.serve(mistake[0]["user"][0], round_id=day)
        careless.undo()
        for recommender in (careful, careless):
            recommender.update(scores, capacities)
        expected = careful.recommend(users, round_id=day)
        assert careless.recommend(users, round_id=day, dry_run=True).equals(expected)
        assert careless.recommend(users, round_id=day).equals(expected)
        assert careless.fairness().equals(careful.fairness())


def test_a_dry_run_neither_starts_nor_touches_a_file(path):
    recommender = Recommender(alike("ab", "x"), 1, ledger=path)
    recommender.recommend(dry_run=True)
    assert not path.exists()
    recommender.recommend()
    before = path.read_bytes()
    assert list(recommender.recommend(dry_run=True)["user"]) == ["b"]
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_undo_goes_back_one_round_and_brings_back_its_kept_lists(ledger):
    recommender = Recommender(alike("ab", "x"), 1, ledger=ledger)
    with pytest.raises(LedgerError, match="no round to take back"):
        recommender.undo()
    first, *_ = [recommender.recommend(round_id=name) for name in "abcd"]
    recommender.undo()
    assert recommender.recommend(round_id="a").equals(first)
    with pytest.raises(LedgerError, match="goes back one round"):
        recommender.undo()


def test_undoing_the_first_round_frees_n(path):
    (recommender := Recommender(alike("ab", "x"), 1, ledger=path)).recommend()
    recommender.undo()
    assert len(Recommender(alike("ab", "x"), 1, top_n=2, ledger=path).recommend()) == 1


@pytest.mark.parametrize(
    ("users", "scores", "capacities", "other"),
    [
        (["b"], alike("ab", "xy"), 1, "other users,"),
        (["zed"], alike("ab", "xy"), 1, "no scores for user 'zed'"),
        (["a"], alike("ab", "yx"), 1, "other scores,"),
        (["a"], alike("ab", "xy"), {"x": 1, "y": 2}, "other capacities,"),
        (None, alike("abc", "xy"), 2, "other users and scores and capacities"),
    ],
)
def test_a_replay_with_other_inputs_warns(ledger, users, scores, capacities, other):
    recommender = Recommender(alike("ab", "xy"), 1, ledger=ledger)
    recorded = recommender.recommend(["a"], round_id="monday")
    recommender.update(alike("ab", "xy")[::-1], {"y": 1, "x": 1, "unscored": 4})
    with warnings.catch_warnings(action="error"):
        assert recommender.recommend(["a"], round_id="monday").equals(recorded)
    recommender.update(scores, capacities)
    with pytest.warns(UserWarning, match=other):
        assert recommender.recommend(users, round_id="monday").equals(recorded)


def named(scores):
    return scores.assign(user=scores["user"] + "@example.org")


@pytest.mark.parametrize("strategy", ["f-fast", "fast-plus"])
def test_forgetting_changes_nothing_for_the_others(ledger, strategy):
    gone = ["u0@example.org", "u5@example.org", "u6@example.org", "u13@example.org"]
    start = alike("a", "x"), 1, strategy, 3
    remembering, forgetting = Recommender(*start), Recommender(*start, ledger=ledger)
    for day, (scores, capacities, _) in enumerate(changing_days(2, 19)):
        scores = named(scores)
        if day == 12:
            forgetting.forget(gone)
            assert forgetting.fairness().equals(remembering.fairness().drop(gone))
            assert not any(user.encode() in stored_bytes(ledger) for user in gone)
            with warnings.catch_warnings(action="ignore"):
                kept = [one.recommend(round_id=10) for one in (remembering, forgetting)]
            others = kept[0][~kept[0]["user"].isin(gone)]
            assert kept[1].equals(others.reset_index(drop=True))
            for recommender in (remembering, forgetting):
                recommender.undo()
            assert forgetting.fairness().equals(remembering.fairness().drop(gone))
        lists = []
        for recommender in (remembering, forgetting):
            recommender.update(scores[~scores["user"].isin(gone * (day >= 12))], capacities)
            lists.append(recommender.recommend(round_id=day))
        assert lists[0].equals(lists[1])
    expected = remembering.fairness().drop(gone).to_dict()
    assert forgetting.fairness().to_dict() == pytest.approx(expected)


def test_forgetting_reaches_open_rounds_and_keeps_their_seats_taken(ledger):
    users = ["ann@example.org", "bob@example.org", "cy@example.org"]
    recommender = Recommender(alike(users, "x"), 2, ledger=ledger)
    for round_id in ("monday", "tuesday"):
        given = [recommender.serve(user, round_id=round_id) for user in users[:2]]
    assert given == [["x"], ["x"]]
    before = recommender.fairness()
    recommender.forget(users[:1])
    assert recommender.fairness().equals(before.drop(users[0]))
    assert b"ann@" not in stored_bytes(ledger)
    assert recommender.serve(users[2], round_id="tuesday") == []
    recommender.undo()
    assert list(recommender.fairness().index) == [users[1]]
    assert recommender.serve(users[2], round_id="monday") == []


def test_a_forgotten_user_comes_back_as_new(ledger):
    recommender = Recommender(alike([7, 8], "x"), 1, ledger=ledger)
    recommender.recommend()
    with pytest.raises(InputError, match="no user '9'; nobody was forgotten"):
        recommender.forget([7, 9])
    with pytest.raises(InputError, match="a list of ids"):
        recommender.forget("78")
    recommender.forget([7, 8])
    assert recommender.fairness().empty
    assert as_lists(recommender.recommend(), [7, 8]) == {7: ["x"], 8: []}


def test_a_user_known_only_from_an_undone_round_leaves_the_file_too(path, monkeypatch):
    connect = sqlite3.connect

    def as_most_builds_do(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA secure_delete = OFF")
        return database

    monkeypatch.setattr(sqlite3, "connect", as_most_builds_do)
    Recommender(alike("a", "x"), 1, ledger=path).recommend()
    users = [f"user-{number}@example.org" for number in range(900)]
    (recommender := Recommender(alike(users, "x"), 1, ledger=path)).recommend()
    recommender.undo()
    assert b"user-700@" in path.read_bytes()
    with pytest.raises(InputError, match="has no user"):
        recommender.forget(users[700:701])
    assert b"@example.org" not in path.read_bytes()


def test_repeating_a_forget_that_was_killed_erases_every_byte(path):
    users = [f"user-{number}@example.org" for number in range(400)]
    recommender = Recommender(frame(*[(user, "x", 1) for user in users]), 1, ledger=path)
    recommender.recommend()
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        # As an earlier round leaves them: copies in pages that are free.
        database.executescript(
            "PRAGMA secure_delete = OFF; CREATE TABLE old AS SELECT * FROM pieces; DROP TABLE old"
        )
    for _ in killed_at_each_write(path, lambda: recommender.forget(users[7:8]), step=2):
        try:
            recommender.forget(users[7:8])
        except InputError as error:
            assert "has no user" in str(error)
        assert not any(b"user-7@" in file.read_bytes() for file in path.parent.iterdir())
        assert len(recommender.fairness()) == 399


@pytest.mark.parametrize(
    ("known", "new", "shown"),
    [
        ("11", "11.0", "'11.0' looks like '11'"),
        ("007", "7", "'7' looks like '007'"),
        ("0", "00.00", "'00.00' looks like '0'"),
        ("Ann", "ann", "'ann' looks like 'Ann'"),
        ("Ann Lee", "Ann  Lee ", "'Ann  Lee ' looks like 'Ann Lee'"),
        ("Ann Lee", "Ann\xa0Lee", r"'Ann\xa0Lee' looks like 'Ann Lee'"),
        ("Zo\xeb", "Zoe\u0308", r"'Zoe\u0308' looks like 'Zo\xeb'"),
        ("\xc9va", "\xe9va", "'\xe9va' looks like '\xc9va'"),
        ("10", "1", None),
        ("1.05", "1.5", None),
        ("Zo\xeb", "Zoe", None),
    ],
)
def test_an_id_that_looks_like_a_known_one_is_named_once_and_not_merged(known, new, shown):
    with warnings.catch_warnings(record=True, action="always") as caught:
        recommender = Recommender(alike([known, "other"], [known]), 1)
        recommender.recommend()
        recommender.update(alike(["other", new], [new]))
        recommender.recommend()
        recommender.recommend()
        Recommender(alike([known, new], "x"), 1).recommend()
    expected = [f"The new {side} {shown}" for side in ("user", "service", "user") if shown]
    assert [str(one.message).partition(". They")[0] for one in caught] == expected
    assert list(recommender.fairness().index) == [known, "other", new]
