"""The README's examples on a fresh copy of the package with nothing compiled, and then again."""

import shutil
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import header, row, run_python
from fairseat.paper.project import PACKAGE

EXAMPLES = Path(__file__).parents[1] / "examples"
INPUTS = (EXAMPLES / "scores.csv", "--capacities", EXAMPLES / "capacities.csv", "--top-n", 3)
REPEATS = 3
# The copy comes first on the path, and Numba is given a cache that starts empty.
LAUNCH = (
    "import os, sys; folder = sys.argv.pop(1); sys.path.insert(0, folder); "
    "os.environ['NUMBA_CACHE_DIR'] = folder; from fairseat.cli import main; sys.exit(main())"
)


def first_and_second(command: str) -> list[float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(PACKAGE, folder / "fairseat", ignore=shutil.ignore_patterns("__pycache__"))
        ledger = ("--ledger", folder / "site.ledger") if command == "recommend" else ()
        return [run_python("-c", LAUNCH, folder, command, *INPUTS, *ledger)[0] for _ in range(2)]


def run() -> None:
    header("command", "first run, s", "again, s", "ratio")
    for command in ("recommend", "compare"):
        pairs = [first_and_second(command) for _ in range(REPEATS)]
        first, again = map(median, zip(*pairs, strict=True))
        row(command, f"{first:.2f}", f"{again:.2f}", f"{first / again:.2f}")
