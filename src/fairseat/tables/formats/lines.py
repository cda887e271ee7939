"""The lines of a text. Long runs of blank ones are passed over at once, and not one by one."""

import io
import re
from collections.abc import Callable, Iterator


class Lines:
    """A line that holds only spaces, or only empty cells between delimiters, is blank."""

    def __init__(self, data: bytes, delimiter: str | None = None, skipped: int = 0) -> None:
        self.data = data
        self.skipped = skipped  # so far
        sign = re.escape(delimiter or "")
        cell = rf'|{sign}|""(?!")' if delimiter else ""
        single = sign if delimiter and len(delimiter) == 1 else ""
        # Matches a long run of blank lines: a line's end, then 16 or more blank bytes.
        run = rf'[\r\n](?=[\s"{sign}]{{16}})(?:(?<=\r)\n)?+((?:[\s{single}]++{cell})*+)'
        self._runs = re.compile(run.encode())

    def read(self, may_skip: Callable[[], bool] = lambda: True) -> Iterator[str]:
        data, done = self.data, 0
        for run in self._runs.finditer(data):
            start = run.start(1)
            end = max(data.rfind(mark, start, run.end()) for mark in (b"\n", b"\r")) + 1
            if end > start:
                yield from split(data[done:start])
                done = start
                if may_skip():
                    self.skipped += count_lines(data, start, end)
                    done = end
        yield from split(data[done:])


def count_lines(data: bytes, start: int, end: int) -> int:
    feeds, returns, both = (data.count(mark, start, end) for mark in (b"\n", b"\r", b"\r\n"))
    return feeds + returns - both


def split(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
