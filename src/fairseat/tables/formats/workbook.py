"""The sheets of an Excel workbook as rows of text, without the damage that it may do to ids."""

import io
import logging
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, time
from decimal import Decimal
from functools import cached_property, partial
from itertools import chain, islice, repeat
from typing import Any

import openpyxl

from fairseat.errors import InputError, escaped, quoted
from fairseat.tables.containers.unpacking import CORRUPT
from fairseat.tables.grid import Cells, Sheet, collect, sample_size

logger = logging.getLogger(__name__)

# What openpyxl lets through from a broken file. XML parsers raise SyntaxError.
BROKEN = (*CORRUPT, LookupError, SyntaxError, TypeError)
EXACT_BELOW = 10**15  # A spreadsheet keeps 15 digits of a number.
FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
FORMULA_WITH_RESULT = re.compile(rb"(?:</f>|<f [^>]*/>)<v>(?!0?</v>)")
NUMERIC_CELL = re.compile(rb'<c r="(\w+)"(?![^>]* t="[^n])[^>]*>(?:<f[^<]*</f>)?<v>([^<]+)</v>')


def workbook_sheets(data: bytes, where: str) -> list[Sheet]:
    """The visible sheets."""
    book = _Workbook(data, where)
    with book.reported():
        return [
            Sheet(
                f"{where}, sheet {quoted(sheet.title)}",
                sheet.title,
                book.head(sheet.title),
                partial(book.load, sheet.title),
            )
            for sheet in book.values.worksheets
            if sheet.sheet_state == "visible"
        ]


class _Workbook:
    def __init__(self, data: bytes, where: str) -> None:
        self.data, self.where = data, where

    @cached_property
    def values(self) -> openpyxl.Workbook:
        return openpyxl.load_workbook(io.BytesIO(self.data), read_only=True, data_only=True)

    @cached_property
    def formulas(self) -> openpyxl.Workbook | None:
        """openpyxl gives a cell's formula or its result, so it takes a second reading for both."""
        if not any(map(FORMULA.search, self._xml("worksheets/"))):
            return None
        return openpyxl.load_workbook(io.BytesIO(self.data), read_only=True)

    @cached_property
    def placeholder(self) -> int | None:
        """XlsxWriter stores 0 as the result of every formula, and asks Excel to calculate them."""
        asked = any(b'fullCalcOnLoad="1"' in xml for xml in self._xml("workbook.xml"))
        calculated = any(map(FORMULA_WITH_RESULT.search, self._xml("worksheets/")))
        return 0 if asked and not calculated else None

    def _xml(self, prefix: str) -> Iterator[bytes]:
        archive = zipfile.ZipFile(io.BytesIO(self.data))
        return (archive.read(name) for name in archive.namelist() if f"xl/{prefix}" in name)

    @contextmanager
    def reported(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
                yield
        except InputError:
            raise
        except BROKEN as error:
            if isinstance(error, ValueError) and (cause := self._unreadable_number()):
                raise InputError(f"{self.where}, {cause}") from None
            raise InputError(
                f"{self.where} is not a readable xlsx workbook ({escaped(error)}). "
                "Save it again as xlsx or CSV"
            ) from None

    def _unreadable_number(self) -> str | None:
        with suppress(*CORRUPT):
            for found in chain.from_iterable(map(NUMERIC_CELL.finditer, self._xml("worksheets/"))):
                if not re.fullmatch(rb"[-+.\deE]+", found[2]):
                    return (
                        f"cell {found[1].decode()}: {quoted(found[2].decode())} is stored as a "
                        "number, but is none. Give the cell a value, or clear it"
                    )
        return None

    def _rows(self, title: str) -> Iterator[tuple[Sequence[Any], dict[int, str]]]:
        """Each row's cells, and by column its formulas whose result the file does not hold."""
        sources = _cells(self.formulas[title]) if self.formulas else repeat(())
        for row, source in zip(_cells(self.values[title]), sources, strict=False):
            uncalculated = {
                at: cell.coordinate
                for at, cell in enumerate(source)
                if cell.data_type == "f"
                and row[at].data_type == "n"
                and row[at].value in (None, self.placeholder)
            }
            yield row, uncalculated

    def head(self, title: str) -> list[list[str]]:
        def text(row: Sequence[Any], uncalculated: dict[int, str]) -> list[str]:
            # A formula passes for a number here, so that its row is never taken for a title.
            return [
                "-0" if at in uncalculated else _text(one).strip() for at, one in enumerate(row)
            ]

        rows = (text(*row) for row in self._rows(title))
        head = list(islice(rows, 20))
        return head + list(islice(rows, sample_size(max(map(len, head), default=0))))

    def load(
        self, title: str, first: int, _width: int, positions: Sequence[int], ids: Collection[int]
    ) -> Cells:
        prefix = f"{self.where}, sheet {quoted(title)}, row"
        rounded = []

        def rows() -> Iterator[tuple[int, list[str]]]:
            from_header = islice(enumerate(self._rows(title), 1), max(first - 1, 0), None)
            for number, (row, uncalculated) in from_header:
                if cells := [cell for at, cell in uncalculated.items() if at in positions]:
                    raise InputError(
                        f"{prefix} {number}: cell {cells[0]} holds a formula, but not its result. "
                        "Open the workbook in a spreadsheet program, recalculate it and save it"
                    )
                if number == first:
                    continue
                for cell in (row[at] for at in ids if at < len(row)):
                    if isinstance(cell.value, date | time):
                        raise InputError(
                            f"{prefix} {number}: the spreadsheet has turned an id into the date "
                            f"{cell.value}; format the column as text and enter the ids again"
                        )
                    if isinstance(cell.value, int | float) and abs(cell.value) >= EXACT_BELOW:
                        rounded.append((number, _text(cell)))
                yield number, list(map(_text, row))

        with self.reported():
            cells = collect(rows(), positions, prefix)
        if rounded:
            logger.warning(
                "%s %d: %s looks like a long id that a spreadsheet has rounded to 15 digits (%d "
                "such cells); different ids may have become one. Store such ids as text",
                *(prefix, *rounded[0], len(rounded)),
            )
        return cells


def _cells(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # Some programs state a size that would cut the table short.
    return sheet.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if value % 1:
            return str(value)
        zeros = cell.number_format if set(cell.number_format) == {"0"} else ""
        # Decimal gives the digits that the spreadsheet shows, and 7 shown as 007 is that id.
        return str(int(Decimal(repr(value)))).zfill(len(zeros))
    return str(value)
