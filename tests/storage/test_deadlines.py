"""Each call has one deadline for all its waits, whatever it is waiting for."""

import os
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from fairseat import LedgerError, Recommender
from fairseat.ledger import calls, whole_round
from fairseat.storage.session import Session
from fairseat.storage.sqlite.file import SPELL_SECONDS
from tests.support.cases import alike


def open_site(ledger):
    site = Recommender(alike("abcdef", "x"), 2, top_n=1, ledger=ledger)
    assert site.serve("a", round_id="one") == ["x"]
    return site


@pytest.fixture
def impatient(monkeypatch):
    @contextmanager
    def for_a_block(seconds=0.1):
        with monkeypatch.context() as patch:
            patch.setattr(calls, "VISITOR_WAIT_SECONDS", seconds)
            patch.setattr(calls, "WAIT_SECONDS", seconds)
            yield

    return for_a_block


def test_a_visitor_gives_up_on_a_long_round_which_itself_is_not_cut_short(
    ledger, impatient, monkeypatch
):
    site, play, refusals = open_site(ledger), whole_round.play, []

    def play_as_a_visitor_comes(*given):
        with ThreadPoolExecutor(1) as thread:
            refusals.append(thread.submit(site.serve, "b", round_id="one").exception())
        return play(*given)

    monkeypatch.setattr(whole_round, "play", play_as_a_visitor_comes)
    with impatient(0.3):
        assert len(site.recommend()) == 2
    assert "in use by another run for 0.3 s; try again. Nothing was recorded" in str(*refusals)


def test_threads_wait_for_a_locked_file_side_by_side(path, impatient, monkeypatch):
    site, execute, tries = open_site(path), Session.execute, []
    users, spells = "abcd", 4  # One of them is a returning visitor.
    together = threading.Barrier(len(users))

    def visit(user):
        together.wait()
        with pytest.raises(LedgerError, match="in use by another run"):
            site.serve(user, round_id="one")

    with closing(sqlite3.connect(path)) as other, impatient(spells * SPELL_SECONDS):
        other.execute("BEGIN EXCLUSIVE")
        monkeypatch.setattr(Session, "execute", lambda *given: tries.append(1) or execute(*given))
        with ThreadPoolExecutor(len(users)) as threads:
            list(threads.map(visit, users))
    assert spells <= len(tries) <= spells + len(users)  # One after another, they would need 16.
    assert [site.serve(user, round_id="one") for user in "bca"] == [["x"], [], ["x"]]


@pytest.mark.parametrize("user", ["a", "b"], ids=["returning", "new"])
def test_a_frozen_backend_is_given_up(postgres, impatient, user):
    name = f"frozen-{user}"
    site = open_site(f"{postgres.new_ledger()}&application_name={name}")
    query = f"SELECT pid FROM pg_stat_activity WHERE application_name = '{name}'"
    ((backend,),) = postgres.execute(query)
    os.kill(backend, signal.SIGSTOP)
    try:
        with impatient(), pytest.raises(LedgerError, match=r"has not answered within 0\.1 s"):
            site.serve(user, round_id="one")
    finally:
        os.kill(backend, signal.SIGCONT)
    assert [site.serve(user, round_id="one") for user in "bca"] == [["x"], [], ["x"]]


@contextmanager
def missing_standby(postgres):
    def set_to(names):
        postgres.execute(f"ALTER SYSTEM SET synchronous_standby_names = '{names}'")
        while postgres.execute("SHOW synchronous_standby_names") != [(names,)]:
            postgres.execute("SELECT pg_reload_conf()")
        postgres.execute("CHECKPOINT")  # It is the checkpointer that puts the setting into effect.

    set_to("gone")
    try:
        yield
    finally:
        set_to("")


def test_no_list_is_handed_out_while_a_synchronous_standby_is_missing(postgres, impatient):
    site = open_site(postgres.new_ledger())
    with missing_standby(postgres), impatient(1):
        with pytest.raises(LedgerError, match=r"has not answered.* may have been recorded"):
            site.serve("b", round_id="one")
        with pytest.raises(LedgerError, match="has not answered"):
            site.serve("b", round_id="one")
    assert [site.serve(user, round_id="one") for user in "bca"] == [["x"], [], ["x"]]
