"""Under `ulimit -v` the command ends, with its result or with exit code 1 and the cause."""

import signal
import subprocess
import sys

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")

LIMITED = """
import mmap, os, resource, sys, threading, time, types
from fairseat import InputError, cli
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
cli.memory_limit.STALLED_SECONDS = 1
held = []
def fill():
    try:
        while True:
            held.append(mmap.mmap(-1, 16 << 20))
    except OSError:
        held.pop()
def instead(work):
    sys.modules["fairseat.cli.ledger"] = types.SimpleNamespace(undo=lambda _: exec(work))
{}
sys.exit(cli.main())
"""


def start(code, *arguments):
    command = [sys.executable, "-c", LIMITED.format(code), *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def start_work(work):
    return start(f"instead({work!r})", "undo", "--ledger", "unused")


def test_a_round_with_numba_fits_in_one_gigabyte(tmp_path):
    inputs = [ROOT / "examples/scores.csv", "--capacities", ROOT / "examples/capacities.csv"]
    code = (
        "run = cli.import_module; cli.import_module = lambda name: "
        "[run(one) for one in ('numba', 'scipy.linalg.blas', name)][-1]"
    )
    process = start(code, "recommend", *inputs, "--top-n", "3", "--ledger", tmp_path / "ledger")
    lists, messages = process.communicate(timeout=120)
    assert process.returncode == 0, messages
    assert lists.startswith("user,")
    assert messages.count("Round 1 recorded") == 1


@pytest.mark.parametrize(
    "work",
    [
        "bytearray(1 << 30)",
        "try: bytearray(1 << 30)\nexcept Exception: raise InputError('corrupt') from None",
        "threading.stack_size(1 << 30); threading.Thread().start()",
        "fill(); import numpy",
        "fill(); raise SystemError",
        "fill(); os.abort()",
        "fill()\nwhile True: pass",
    ],
)
def test_every_way_of_running_out_ends_with_the_cause(work):
    process = start_work(work)
    _, messages = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "out of memory under the limit of 1,024 MiB" in messages
    assert "Traceback" not in messages


@pytest.mark.parametrize(
    ("work", "code", "message"),
    [
        ("raise InputError('out of memory.csv is empty')", 2, "is empty"),
        ("1 / 0", 1, "by zero"),
    ],
)
def test_other_failures_are_not_put_down_to_memory(work, code, message):
    process = start_work(work)
    assert process.communicate(timeout=60)[1].endswith(f"{message}\n")
    assert process.returncode == code


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_stopping_the_command_stops_the_work(sent, code):
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    process = start_work(f"{handler}; print(flush=True); time.sleep(100)")
    process.stdout.readline()
    process.send_signal(sent)
    assert process.communicate(timeout=30) == ("", "")  # The pipes close when both have ended.
    assert process.returncode == code
