"""Empty rounds, a huge N, odd text in ids, and forks."""

import io
import multiprocessing
import os
import pty
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from fairseat import InputError, Recommender
from fairseat.ledger.requests import encode_request
from fairseat.strategies import NAMES
from fairseat.tables.write import renderer_for
from tests.support.cases import alike, changing_days

RECOMMEND = ["recommend", "s.csv", "--capacities", "c.csv", "--ledger", "l"]


def save(scores):
    scores.to_csv("s.csv", index=False)
    scores[["service"]].drop_duplicates().assign(capacity=1).to_csv("c.csv", index=False)


def test_a_list_of_no_users_gets_a_warning(cli):
    save(alike("ab", "x"))
    Path("today.csv").write_text("user\n")
    result = cli(*RECOMMEND, "--users", "today.csv")
    assert "Warning: today.csv names no users" in result.err
    assert result.out == "user,position,service,score,original_position\n"


@pytest.mark.parametrize("strategy", NAMES)
def test_an_n_beyond_all_lists_changes_nothing(strategy, path):
    recommenders = []
    for day, (scores, capacities, users) in enumerate(changing_days(3, 7, services=30)):
        recommenders = recommenders or [
            Recommender(scores, capacities, strategy, 30, "best"),
            Recommender(scores, capacities, strategy, 10**12, "best", ledger=path),
        ]
        answers = []
        for one in recommenders:
            one.update(scores, capacities)
            if day % 2:
                own = {f"s{service}": service for service in range(30)}
                served = [one.serve(user, round_id=f"{day}") for user in users]
                answers.append([*served, one.serve("guest", round_id=f"{day}", scores=own)])
            else:
                answers.append(one.recommend(users).to_dict("list"))
        assert answers[0] == answers[1]
    assert recommenders[0].fairness().equals(recommenders[1].fairness())


def test_a_huge_n_allocates_nothing_for_itself():
    recommender = Recommender(alike("abc", "xy"), 1, top_n=4_000_000)
    recommender.recommend()  # Whatever compiles does so here.
    tracemalloc.start()
    recommender.recommend()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4_000_000


def test_a_terminal_gets_no_control_codes_and_a_pipe_gets_all(cli):
    save(alike(["\x1b]0;title\x07", "\x9b2J"], ["x", "y"]))
    assert "\x1b]0;title\x07" in cli(*RECOMMEND).out
    screen, terminal = pty.openpty()
    subprocess.run([sys.executable, "-m", "fairseat", *RECOMMEND], stdout=terminal, check=True)
    shown = os.read(screen, 10_000).decode()
    os.close(screen), os.close(terminal)
    assert r"\x1b]0;title\x07" in shown
    assert shown.replace("\r\n", "").isprintable()


LONG = "x" * 100_000 + "end"


@pytest.mark.parametrize(
    "refused",
    [
        lambda: Recommender(alike([LONG, LONG], "x"), 1),
        lambda: Recommender(alike("a", [LONG]), {"x": 1}),
        lambda: Recommender(alike("a", [LONG]), {LONG: -1}),
        lambda: Recommender(alike("a", "x"), 1).recommend([LONG]),
        lambda: Recommender(alike("a", "x"), 1).recommend(LONG),
        lambda: Recommender(alike("a", "x"), 1).forget([LONG]),
        lambda: Recommender(alike("a", "x"), 1).serve(LONG, round_id="one"),
        lambda: Recommender(alike("a", "x"), 1).serve(LONG, round_id="one", scores={LONG: LONG}),
        lambda: Recommender(alike([LONG], "x").assign(score=0), 1, "greedy").recommend(),
    ],
)
def test_errors_show_only_the_ends_of_a_long_id(refused):
    with pytest.raises(InputError, match=r"xxx\.\.\.x+end") as error:
        refused()
    assert len(str(error.value)) < 400


def test_ids_come_back_from_a_workbook():
    ids = ["a\rb", "a\r\nb", "_x0041_", "_x005F_x0041_", " a ", "=1"]
    data = renderer_for(Path("lists.xlsx"))(alike(ids, "x"))
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    assert [cell.value for cell in sheet["A"]][1:] == ids
    # Excel, unlike openpyxl, would turn this into A.
    assert b"_x0041_" not in ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_fork_in_mid_request_leaves_the_child_free_to_serve(ledger, monkeypatch):
    recommender = Recommender(alike("abc", "x"), 3, ledger=ledger)
    recommender.serve("a", round_id="one")
    inside, go_on = threading.Event(), threading.Event()

    def slowly(request):
        inside.set()
        go_on.wait()
        return encode_request(request)

    # Each store encodes the request while it holds its lock or its connection.
    for module in ("memory", "sqlite.store", "postgres.store"):
        monkeypatch.setattr(f"fairseat.storage.{module}.encode_request", slowly)
    serving = threading.Thread(target=lambda: recommender.serve("b", round_id="one"))
    serving.start()
    inside.wait()
    threading.Timer(0.1, go_on.set).start()

    def in_child():
        monkeypatch.undo()
        assert [recommender.serve(user, round_id="one") for user in "bc"] == [["x"], ["x"]]

    child = multiprocessing.get_context("fork").Process(target=in_child, daemon=True)
    child.start()
    child.join(60)
    child.kill()
    serving.join()
    assert child.exitcode == 0
