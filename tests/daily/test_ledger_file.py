import json
import multiprocessing
import os
import shutil
import signal
import sqlite3
import time
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from fairseat import InputError, LedgerError, Recommender
from fairseat.daily import ledger_file
from tests.conftest import FIXTURES
from tests.support.cases import changing_days

SCORES, CAPACITIES, _ = next(changing_days(0, 1, users=60))
# Forked, so that a child is at work at once and a kill lands inside a round.
FORK = multiprocessing.get_context("fork")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "odd ?#% name.ledger"


def site(ledger=None, top_n=3):
    return Recommender(SCORES, CAPACITIES, top_n=top_n, ledger=ledger)


def after(rounds):
    recommender = site()
    for _ in range(rounds):
        recommender.recommend()
    return recommender.fairness()


def rounds_in(path):
    return ledger_file.read_header(path).get("rounds", 0)


def test_a_round_id_counts_once(path):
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
    assert sizes[-1] == sizes[1]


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


@pytest.mark.parametrize("parts", [0, 1, 5, 17])
def test_kill_9_between_the_parts_of_a_round(path, parts):
    site(path).recommend()

    def work():
        write, written = ledger_file._write_part, []

        def dying(database, *part):
            database.execute("PRAGMA cache_size = 1")  # so that pages reach the file early
            write(database, *part)
            written.append(part)
            if len(written) > parts:
                os.kill(os.getpid(), signal.SIGKILL)

        ledger_file._write_part = dying
        site(path).recommend()

    (child := FORK.Process(target=work)).start()
    child.join()
    assert child.exitcode == -signal.SIGKILL
    assert site(path).fairness().equals(after(1))


def test_runs_at_once_neither_lose_nor_double_a_round(path):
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
    "format version 2, newer": lambda path: execute(path, "PRAGMA user_version = 2"),
    "damaged": lambda path: os.truncate(path, 6000),
    "checksum": lambda path: path.write_bytes(path.read_bytes().replace(b'"s3"', b'"s9"')),
    "missing": lambda path: execute(path, "DELETE FROM parts WHERE name = 'wished'"),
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


def test_a_version_1_ledger_opens_whole(path):
    shutil.copyfile(FIXTURES / "version-1.ledger", path)
    stored = json.loads((FIXTURES / "version-1.json").read_text())
    recommender = Recommender(pd.DataFrame(stored["scores"]), 2, top_n=2, ledger=path)
    assert recommender.fairness().to_dict() == pytest.approx(stored["fairness"])
    assert recommender.recommend(round_id="third").to_dict("list") == stored["third"]
    assert recommender.recommend().to_dict("list") == stored["next"]
