"""Kernels give the same results plain and compiled, and their cache never gets in the way."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numba.core.compiler_lock import global_compiler_lock

from fairseat import Problem, Recommender, simulate
from fairseat.core.problem import wishes_of
from fairseat.defaults import FILLS
from fairseat.jit import compiler, kernels
from fairseat.jit.kernels import kernel
from fairseat.simulation.arrivals import WAYS, play_arrivals
from fairseat.strategies import GRANTING, turns
from tests.conftest import ROOT
from tests.support.cases import changing_days, random_problem

# As plain Python, an overflow or a division by zero is only a warning.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def both_ways(monkeypatch):
    def run(work):
        for allowance in (10**18, 0):
            monkeypatch.setattr(kernels, "allowance", allowance)
            yield work()

    return run


@pytest.mark.parametrize("strategy", GRANTING)
@pytest.mark.parametrize("share", [1, 0.6])
def test_simulations_are_identical_both_ways(both_ways, strategy, share):
    # Enough users for the bucket sort, and long enough lists for FAST+ to weigh several wishes.
    problem = random_problem(1, users=60, services=16, top_n=13, most_seats=45)
    plain, compiled = both_ways(lambda: simulate(problem, strategy, 6, active_share=share))
    assert plain.equals(compiled)


@pytest.mark.parametrize("strategy", ["f-fast", "d-fast", "fast-plus"])
def test_scarce_seats_are_identical_both_ways(both_ways, strategy):
    """One seat for 400 users makes the largest values, and so the widest sorting keys."""
    problem = Problem([[0, 1]] * 400, [[2, 1]] * 400, [1, 399], 2)
    plain, compiled = both_ways(lambda: simulate(problem, strategy, 5))
    assert plain.equals(compiled)


@pytest.mark.parametrize("strategy", GRANTING)
@pytest.mark.parametrize("fill", FILLS)
def test_changing_days_are_identical_both_ways(both_ways, strategy, fill):
    days = list(changing_days(2, 7))

    def work():
        site, lists = Recommender(*days[0][:2], strategy, 3, fill), []
        for scores, capacities, users in days:
            site.update(scores, capacities)
            lists.append(site.recommend(users))
        return pd.concat(lists), site.fairness()

    for plain, compiled in zip(*both_ways(work), strict=True):
        assert plain.equals(compiled)


@pytest.mark.parametrize("way", WAYS)
def test_serving_one_user_at_a_time_is_identical_both_ways(both_ways, way):
    wishes, rng = wishes_of(random_problem(4)), np.random.default_rng(0)
    days = [(wishes, rng.permutation(30)[:24]) for _ in range(6)]
    plain, compiled = both_ways(lambda: list(play_arrivals(days, way, 0)))
    np.testing.assert_equal(plain, compiled)


def test_served_lists_are_identical_both_ways(both_ways):
    scores, capacities, _ = next(changing_days(1, 1))

    def work():
        site, users = Recommender(scores, capacities, top_n=3), scores["user"].unique()
        return [site.serve(user, round_id=day) for day in "abcd" for user in users]

    plain, compiled = both_ways(work)
    assert plain == compiled


def test_compiled_kernels_release_the_gil_and_are_cached():
    assert turns._serve.version(compiled=True).targetoptions["nogil"]
    assert turns._serve.version(compiled=True).stats.cache_path


@pytest.mark.parametrize(("passes", "plain_calls"), [(1, 9), (4, 2), (10, 0)])
def test_many_small_calls_end_up_compiled(monkeypatch, passes, plain_calls):
    monkeypatch.setattr(kernels, "allowance", 100)
    monkeypatch.setattr(compiler, "compile_on_first_call", lambda *_: lambda _: "compiled")
    loop = kernel(passes=passes)(lambda _: "plain")
    ways = [loop((np.zeros(4), np.zeros((2, 3)))) for _ in range(12)]
    assert ways == ["plain"] * plain_calls + ["compiled"] * (12 - plain_calls)


def test_threads_cross_over_to_compiled_kernels_together(monkeypatch):
    problem = random_problem(0)
    expected = simulate(problem, "d-fast", 30)
    monkeypatch.setattr(kernels, "allowance", 20_000)
    monkeypatch.setattr(turns._serve, "_versions", {})
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda _: simulate(problem, "d-fast", 30), range(4)))
    assert kernels.allowance <= 0
    assert all(table.equals(expected) for table in tables)


@pytest.mark.parametrize("command", [["recommend", "--ledger", "site.ledger"], ["compare"]])
def test_the_examples_do_not_load_numba(tmp_path, command):
    code = "import sys, fairseat.cli as cli; sys.exit(cli.main() or 'numba' in sys.modules)"
    inputs = [ROOT / "examples/scores.csv", "--capacities", ROOT / "examples/capacities.csv"]
    arguments = [sys.executable, "-c", code, *command, *inputs, "--top-n", "3"]
    subprocess.run(arguments, cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("part", "changed"),
    [
        ("numba.core.caching.FunctionCache", None),
        ("numba.core.caching.FunctionCache.__init__", lambda self, function, more: None),
        ("numba.core.caching.FunctionCache.cache_path", None),
        ("numba.core.caching.Cache._load_overload", None),
        ("numba.core.caching.Cache._save_overload", None),
        ("numba.core.caching.NullCache", None),
        ("numba.core.dispatcher.Dispatcher.stats", None),
        ("numba.core.event.Event.data", property(lambda _: {})),
    ],
)
def test_kernels_run_when_a_private_part_of_numba_changes(monkeypatch, part, changed):
    monkeypatch.setattr(part, changed)
    loop = compiler.compile_on_first_call(lambda x: 2 * x)
    assert loop(21) == 42
    assert loop.signatures


def test_a_cache_that_numba_would_ignore_is_not_promised(monkeypatch):
    def without_cache(function):
        dispatcher = njit(function)
        del dispatcher._cache
        return dispatcher

    njit = compiler.numba.njit
    monkeypatch.setattr("numba.njit", lambda **_: without_cache)
    loop = compiler.compile_on_first_call(lambda x: 2 * x)
    assert not hasattr(loop, "_cache")
    assert "cannot be kept" in compiler._advice[loop]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("lock", [kernels._preparing, global_compiler_lock], ids=["ours", "numba"])
def test_a_child_compiles_though_another_thread_was_at_it_during_the_fork(lock):
    def hold():
        with lock:
            held.set()
            time.sleep(0.2)

    def work():
        assert kernel(lambda x: 2 * x).version(compiled=True)(21) == 42

    work()
    held = threading.Event()
    threading.Thread(target=hold).start()
    held.wait()
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    child.join(30)
    child.kill()
    assert child.exitcode == 0
    with ThreadPoolExecutor(1) as pool:  # The parent has given the locks back.
        pool.submit(work).result(30)


SCRIPT = """
import logging, tempfile, os
from fairseat.jit import kernels
logging.basicConfig(level=logging.INFO, format="%(message)s")
kernels.allowance, tempfile.tempdir = 0, os.environ["TMPDIR"]
from loops import double
print(double(21))
"""


@pytest.fixture
def install(tmp_path):
    """Runs a kernel in a new process. A file in a folder's place stops even root writing there."""
    (tmp_path / "loops.py").write_text(
        "from fairseat.jit.kernels import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"
    )

    def run(*blocked):
        for name in blocked:
            (tmp_path / name).touch()
        unset = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
        environment = {key: value for key, value in os.environ.items() if key not in unset}
        environment |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "tmp")}
        arguments = [sys.executable, "-c", SCRIPT]
        done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True)
        assert done.stdout == b"42\n", done.stderr
        return done.stderr.decode().splitlines()

    return run


def test_a_read_only_install_without_a_home_compiles_once_and_mends_its_cache(install, tmp_path):
    (notice,) = install("__pycache__", "home")
    assert "Compiling" in notice
    assert install() == []
    (index,) = tmp_path.glob("tmp/fairseat-*/*/*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert install() == [notice]
    assert install() == []


def test_with_nowhere_to_write_it_runs_and_says_what_would_help(install):
    (notice,) = install("__pycache__", "home", "tmp")
    assert "NUMBA_CACHE_DIR" in notice


def test_a_cache_that_others_can_write_is_not_loaded(install, tmp_path):
    (tmp_path / "__pycache__").mkdir(0o755)
    install()
    assert list(tmp_path.glob("__pycache__/*.nbi"))
    (tmp_path / "__pycache__").chmod(0o777)
    assert "Compiling" in install()[0]
    assert install() == []


@pytest.mark.parametrize(
    ("path", "mode", "private"),
    [
        ("above", 0o755, True),
        ("above", 0o1777, True),
        ("above", 0o777, False),
        ("above/cache", 0o775, False),
        ("above/cache", 0o1777, False),
        ("above/cache/loop.nbc", 0o666, False),
    ],
)
def test_which_folders_are_private(tmp_path, path, mode, private):
    for folder in ("above", "above/cache"):
        (tmp_path / folder).mkdir(0o755)
    (tmp_path / "above/cache/loop.nbc").touch(0o644)
    (tmp_path / "link").symlink_to(tmp_path / "above/cache")
    (tmp_path / path).chmod(mode)
    assert compiler.is_private(tmp_path / "above/cache") == private
    assert compiler.is_private(tmp_path / "link") == private
