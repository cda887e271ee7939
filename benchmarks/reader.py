"""Reading tables of odd proportions, beside an ordinary matrix. Times are of the processor."""

import gzip
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import header, row
from fairseat.tables.layout import SCORES
from fairseat.tables.read import read_table

BLANK_BYTES = 1 << 25
CALLS = 3
CSV = b"user,service,score\nu,s,1\n", b"v,s,2\n"
JSON = b'{"user":"u","service":"s","score":1}\n', b'{"user":"v","service":"s","score":2}\n'


def matrix(corner: str, height: int, width: int) -> bytes:
    cells = np.random.default_rng(0).integers(1, 1000, (height, width)).tolist()
    lines = [f"r{at},0." + ",0.".join(map(str, own)) for at, own in enumerate(cells)]
    return "\n".join([",".join([corner, *(f"c{at}" for at in range(width))]), *lines, ""]).encode()


def tables() -> Iterator[tuple[str, bytes]]:
    yield "a matrix of 200,000 x 20", matrix("user", 200_000, 20)
    yield "a matrix of 5 x 200,000", matrix("user", 5, 200_000)
    yield "the same with a row for each service", matrix("service", 5, 200_000)
    for name, (first, last), blank in [
        ("empty lines", CSV, b"\n"),
        ("lines of spaces", CSV, b"  \n"),
        ("lines of commas", CSV, b",,\n"),
        ("empty lines in JSON", JSON, b"\n"),
    ]:
        yield name, gzip.compress(first + blank * (BLANK_BYTES // len(blank)) + last)


def seconds_to_read(path: Path) -> float:
    start = time.process_time()
    read_table(path, SCORES)
    return time.process_time() - start


def run() -> None:
    header("table", "s", "over the first")
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        for name, data in tables():
            path.write_bytes(data)
            times.append(min(seconds_to_read(path) for _ in range(CALLS)))
            row(name, f"{times[-1]:.1f}", f"{times[-1] / times[0]:.1f}")
