"""CSV, TSV and their relatives, as rows of text for each delimiter that they may have."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from fairseat.errors import InputError
from fairseat.tables.formats.lines import Lines, count_lines, split
from fairseat.tables.grid import SAMPLE_CELLS, SAMPLE_ROWS, Cells, Sheet, collect, collect_block
from fairseat.tables.inference import cell_kinds

# The comma comes late, as it may be a decimal one. Spaces are a last resort.
DELIMITERS = ("::", "|", ";", "\t", ",", " ")
STAND_IN = "\x1f"  # for "::", since parsers take one character
BLANK = re.compile(rb'(?:[\s,;]++|""(?!"))*+')
LONGEST_FIELD = 1 << 24
HEAD_BYTES = 1 << 20
SHORT_COLUMN_BYTES = 1000  # Below this, setting a column up takes Arrow longer than parsing it.


def delimited_sheets(data: bytes, where: str) -> list[Sheet]:
    """The text as each delimiter would divide it."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_FIELD))
    blank = found.end() if (found := BLANK.match(data)) else 0
    end = max(data.rfind(mark, 0, blank) for mark in (b"\n", b"\r")) + 1
    above, data = count_lines(data, 0, end), data[end:]
    start = data[:HEAD_BYTES]
    delimiters = [one for one in DELIMITERS if one == "," or one.encode() in start]
    if declared := re.match(rb'"?sep=([ -~\t])"?(?=\r|\n)', data):  # Excel's convention
        delimiters, data = [declared[1].decode()], data[declared.end() :]
    return [_Text(data, delimiter, where, above).sheet() for delimiter in delimiters]


@dataclass(frozen=True)
class _Text:
    data: bytes
    delimiter: str
    where: str
    above: int  # blank lines that came before `data`
    escape: str | None = None

    @property
    def character(self) -> str:
        return STAND_IN if self.delimiter == "::" else self.delimiter

    def sheet(self) -> Sheet:
        head: list[list[str]] = []
        cells = 0
        with suppress(csv.Error):  # Under the right delimiter, `_rows` will report it.
            lines = self._plain(split(self.data))
            for row in csv.reader(lines, delimiter=self.character, skipinitialspace=True):
                head.append(list(map(str.strip, row)))
                cells += len(row)
                if len(head) > SAMPLE_ROWS or (cells > SAMPLE_CELLS and len(head) > 20):
                    break
        for row, following in pairwise(head if self.delimiter == " " else []):
            # NumPy writes a comment sign before the names, which is no column.
            is_last = row[:1] == ["#"] and following[:1] != ["#"]
            if is_last and len(row) == len(following) + 1 and not any(map(cell_kinds.number, row)):
                del row[0]
        row_names = self._has_row_names(head)
        if row_names:
            head[0].insert(0, "")
        return Sheet(self.where, self.delimiter, head, self.load, self.delimiter == ";", row_names)

    def _has_row_names(self, head: list[list[str]]) -> bool:
        rows = [row for row in head[1:] if row]
        if not rows or any(len(row) != len(head[0]) + 1 or not row[-1] for row in rows):
            return False
        firsts = [row[0] for row in rows]
        in_quotes, numbered = self.data.startswith(b'"'), cell_kinds.row_numbers(firsts)
        # Unquoted decimal commas also make every row one field longer than the header.
        evident = in_quotes and numbered if self.delimiter == "," else in_quotes or numbered
        return evident and len(head[0]) > 1 and cell_kinds.distinct(firsts)

    def load(
        self, first: int, width: int, positions: Sequence[int], _ids: Collection[int]
    ) -> Cells:
        if b'\\"' not in self.data and not self._is_short_and_wide(positions):
            return self._regular(first, width, positions) or self._irregular(
                first, width, positions
            )
        try:
            return self._irregular(first, width, positions)
        except InputError as error:
            with suppress(InputError):  # Spark and MySQL write a quote within quotes as \".
                return replace(self, escape="\\")._irregular(first, width, positions)
            raise error

    def _plain(self, lines: Iterator[str]) -> Iterator[str]:
        """With a delimiter of one character."""
        if self.delimiter == "::":
            return (line.replace("::", STAND_IN) for line in lines)
        if self.delimiter == " ":
            return (line.replace("\t", " ").strip() + "\n" for line in lines)
        return lines

    def _irregular(self, first: int, width: int, positions: Sequence[int]) -> Cells:
        rows, prefix = self._rows(first, width), f"{self.where}, line"
        if self._is_short_and_wide(positions):
            return collect_block(rows, width, prefix)
        return collect(rows, positions, prefix)

    def _is_short_and_wide(self, positions: Sequence[int]) -> bool:
        return len(positions) > cell_kinds.WIDE and len(self.data) < SHORT_COLUMN_BYTES * len(
            positions
        )

    def _rows(self, first: int, width: int) -> Iterator[tuple[int, list[str]]]:
        """Each row with the line that it starts on."""
        # Strict mode catches a quote that is never closed, but minds padding after a closed one.
        padding = re.compile(rf'" +(?={re.escape(self.character)}|\r|\n|$)')
        lines, at, read = Lines(self.data, self.delimiter, self.above), 0, 0

        def between_rows() -> bool:
            """Within quotes, blank lines are part of a cell."""
            return at >= first and reader.line_num == read

        reader = csv.reader(
            (
                padding.sub('"', line) if '" ' in line else line
                for line in self._plain(lines.read(between_rows))
            ),
            delimiter=self.character,
            escapechar=self.escape,
            skipinitialspace=True,
            strict=True,
        )
        try:
            for at, row in enumerate(reader, 1):
                line, read = read + lines.skipped + 1, reader.line_num
                if at > first:
                    if len(row) > width and any(map(str.strip, row[width:])):
                        raise InputError(
                            f"{self.where}, line {line}: {len(row)} fields where {width} were "
                            "expected; a value that holds the delimiter, as a decimal comma may, "
                            "needs quotes"
                        )
                    yield line, row
        except csv.Error as error:
            line = read + lines.skipped + 1
            raise InputError(
                f"{self.where}, line {line}: a quote is not closed where its field ends ({error})"
            ) from None

    def _regular(self, first: int, width: int, positions: Sequence[int]) -> Cells | None:
        """Arrow's much faster parser, for files in which every line is one full row. Else None."""
        data = self.data.replace(b"::", STAND_IN.encode()) if self.delimiter == "::" else self.data
        if b'"' in data and (f'{self.character} "'.encode() in data or data.count(b'"') % 2):
            return None
        if self.delimiter == " " and (b"  " in data or b"\t" in data):
            return None
        every, names = [f"f{at}" for at in range(width)], [f"f{at}" for at in positions]
        block = min(max(1 << 20, width << 10), 1 << 28)  # Each block costs a piece for each column.
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(skip_rows=first, column_names=every, block_size=block),
                arrow_csv.ParseOptions(delimiter=self.character),
                arrow_csv.ConvertOptions(
                    include_columns=names, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        lines = data.count(b"\n") + (not data.endswith(b"\n"))
        first_cells = pc.utf8_trim_whitespace(table.column(0))
        if first + len(table) != lines or pc.any(pc.equal(first_cells, "")).as_py():
            return None
        where, first = self.where, first + self.above  # `self` would keep the text in memory.
        return Cells(
            dict(zip(positions, table.columns, strict=True)),
            lambda row: f"{where}, line {first + row + 1}",
        )
