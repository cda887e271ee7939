import os
import re
import sqlite3
import time
from contextlib import closing
from functools import cache
from pathlib import PureWindowsPath

import numpy as np
import pytest

from fairseat import InputError, LedgerError, Recommender
from fairseat.ledger.calls import Call
from fairseat.storage.sqlite import file as sqlite_file
from fairseat.storage.sqlite.store import SqliteStore
from tests.support.cases import alike, changing_days
from tests.support.crashes import FORK, killed_at_each_write

SCORES, CAPACITIES, _ = next(changing_days(0, 1, users=60))


def site(ledger=None, top_n=3):
    return Recommender(SCORES, CAPACITIES, top_n=top_n, ledger=ledger)


@cache
def after(rounds):
    recommender = site()
    for _ in range(rounds):
        recommender.recommend()
    return recommender.fairness()


def rounds_in(path):
    saved = SqliteStore(path).current()
    return saved.rounds if saved else 0


def test_a_round_id_counts_once(shared):
    path = shared
    first = [site(path).recommend(round_id=name) for name in "abcd"]
    for name, lists in zip("bcd", first[1:], strict=True):
        assert site(path).recommend(round_id=name).equals(lists)
    with pytest.raises(InputError, match="already recorded"):
        site(path).recommend(round_id="a")
    assert site(path).fairness().equals(after(4))


def test_the_ledger_does_not_grow_with_the_rounds(path):
    sizes = []
    for _ in range(40):
        site(path).recommend()
        sizes.append(path.stat().st_size)
    assert sizes[-1] <= max(sizes[:10])


def test_kill_9_at_many_moments(tmp_path):
    after(1)  # loads the kernels
    for moment, delay in enumerate(np.random.default_rng(0).uniform(0, 0.12, 30)):
        path = tmp_path / f"{moment}.ledger"
        handed_out = FORK.RawValue("i", 0)

        def work(path=path, handed_out=handed_out):
            for _ in range(1000):
                site(path).recommend()
                handed_out.value += 1

        (child := FORK.Process(target=work)).start()
        time.sleep(delay)
        child.kill()
        child.join()
        rounds = rounds_in(path)
        assert rounds - handed_out.value in (0, 1)
        site(path).recommend()
        assert site(path).fairness().equals(after(rounds + 1))


@pytest.mark.parametrize("change", ["recommend", "undo", "forget"])
def test_kill_9_before_each_write_leaves_the_old_ledger_or_the_new(path, change):
    def act(recommender):
        getattr(recommender, change)(*[["u3"]] * (change == "forget"))

    in_memory = site()
    for recommender in (site(path), in_memory) * 2:
        recommender.recommend()
    act(in_memory)
    outcomes = set()
    for _ in killed_at_each_write(path, lambda: act(site(path))):
        fairness = site(path).fairness()
        assert fairness.equals(after(2)) or fairness.equals(in_memory.fairness())
        outcomes.add(fairness.equals(after(2)))
    assert outcomes == {True, False}


def test_runs_at_once_neither_lose_nor_double_a_round(shared):
    path = shared
    expected = after(4 * 5 + 1)

    def work():
        site(path).recommend(round_id="shared")
        for _ in range(5):
            site(path).recommend()

    children = [FORK.Process(target=work) for _ in range(4)]
    for child in children:
        child.start()
    for child in children:
        child.join()
    assert [child.exitcode for child in children] == [0] * 4
    assert site(path).fairness().equals(expected)


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute(statement)


SPOILT = {
    "not a fairseat ledger": lambda path: path.write_text("user,service\n"),
    "is not a fairseat": lambda path: execute(path, "PRAGMA application_id = 0"),
    "format version 5, newer": lambda path: execute(path, "PRAGMA user_version = 5"),
    "damaged": lambda path: os.truncate(path, 6000),
    "checksum": lambda path: path.write_bytes(path.read_bytes().replace(b"s3", b"s9")),
    "missing": lambda path: execute(path, "DELETE FROM pieces WHERE id % 2"),
}


@pytest.mark.parametrize("message", SPOILT)
def test_an_unusable_file_is_refused_and_left_untouched(path, message):
    site(path).recommend()
    SPOILT[message](path)
    before = path.read_bytes()
    with pytest.raises(LedgerError, match=message):
        site(path).recommend()
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_no_flipped_byte_goes_unnoticed_and_changes_the_result(path):
    site(path).recommend()
    whole, expected = path.read_bytes(), after(1)
    refused = 0
    for at in [*range(100), *np.random.default_rng(0).integers(len(whole), size=200)]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x41]) + whole[at + 1 :])
        try:
            assert site(path).fairness().equals(expected)
        except LedgerError:
            refused += 1
    assert refused > 50


def test_another_n_is_refused(path):
    late = site(path, top_n=2)
    site(path).recommend()
    for attempt in (lambda: site(path, top_n=2), late.recommend):
        with pytest.raises(LedgerError, match="N = 3, not 2"):
            attempt()


@pytest.mark.parametrize(
    ("name", "address"),
    [
        (r"\\server\share\a b.ledger", "file:////server/share/a%20b.ledger"),
        (r"C:\data\50%?.ledger", "file:///C:/data/50%25%3F.ledger"),
    ],
)
def test_a_windows_path_has_no_host_in_its_address(name, address):
    assert sqlite_file.address_of(PureWindowsPath(name)) == address


def test_sqlite_takes_an_address_that_starts_like_a_network_path(path):
    site(f"/{path}").recommend()
    assert site(path).fairness().equals(after(1))


def test_commits_ask_for_the_fullest_sync(path):
    with sqlite_file.FileSession(Call("ledger"), path) as session:
        session.connect(create=True)
        settings = [session.execute(f"PRAGMA {name}") for name in ("synchronous", "fullfsync")]
        assert [setting.fetchone()[0] for setting in settings] == [3, 1]


def test_no_flipped_bit_in_an_open_round_loses_a_list_or_a_seat(path):
    def worker():
        return Recommender(alike("abc", "xy"), 1, top_n=1, ledger=path)

    assert [worker().serve(user, round_id="one") for user in "ab"] == [["x"], ["y"]]
    whole, refused = path.read_bytes(), 0
    with closing(sqlite3.connect(path)) as database:
        ((key,),) = database.execute("SELECT round FROM rounds")
    # Each copy of the round's key, and what follows it in its row.
    starts = [found.start() for found in re.finditer(re.escape(key.to_bytes(8, "big")), whole)]
    assert len(starts) >= 4
    for at in [start + step for start in starts for step in (0, 7, 8, 9, 10)]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        try:
            assert [worker().serve(user, round_id="one") for user in "cb"] == [[], ["y"]]
        except LedgerError:
            refused += 1
    assert refused >= len(starts)
