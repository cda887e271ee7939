"""The order of rounds: by their numbers or dates, and else by their first rows."""

import re
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from pandas.tseries.api import guess_datetime_format

from fairseat.errors import InputError, quoted

NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
SHORT_YEAR = re.compile(r"^(\d\d?[./-]\d\d?[./-])(\d\d)\b")


class RoundOrder(NamedTuple):
    by: str  # in words
    parse: Callable[[str], Any]  # raises ValueError for a name of another kind

    def key(self, name: str) -> Hashable:
        """The same for all spellings of one round, such as 1, 01 and 1.0."""
        try:
            return self.parse(name)
        except ValueError:
            return name

    def sorted(self, names: Sequence[str]) -> list[str]:
        return list(names) if self.parse is str else sorted(names, key=self.parse)


def order_of(names: Sequence[str], where: str) -> RoundOrder:
    """`names` are in the order of their first rows."""
    fitting = []
    for order in _orders(names):
        with suppress(ValueError):
            fitting.append((order, order.sorted(names)))
    if not fitting:
        return RoundOrder("first rows", str)
    # 01/02/2030 may be in January or in February. Rows that are in order settle it.
    as_written = [order for order, result in fitting if result == list(names)]
    if not as_written and any(result != fitting[0][1] for _, result in fitting):
        raise InputError(
            f"{where}: the order of the rounds depends on whether dates such as "
            f"{quoted(names[0])} begin with the day or the month. Write them as 2030-01-31, or "
            "sort the rows by date"
        )
    return as_written[0] if as_written else fitting[0][0]


def _orders(names: Sequence[str]) -> Iterator[RoundOrder]:
    yield RoundOrder("numbers", _number)
    yield RoundOrder("dates", _iso_date)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas warns where a date allows only the other order.
        # Two names, as May does not show whether months are written in full.
        forms = [
            guess_datetime_format(_with_century(name), dayfirst)
            for name in (names[0], names[-1])
            for dayfirst in (True, False)
        ]
    for form in filter(None, dict.fromkeys(forms)):
        # Nobody writes the day directly after the year, or the month first with dots.
        if "%Y" in form and not re.match(r"%Y.?%d|%m\.%d", form):
            yield RoundOrder("dates", partial(_date, form))


def _number(name: str) -> Decimal:
    if not NUMBER.fullmatch(name):
        raise ValueError(name)
    return Decimal(name)


def _iso_date(name: str) -> datetime:
    return _with_zone(datetime.fromisoformat(name))


def _date(form: str, name: str) -> datetime:
    with suppress(ValueError):  # Another of the tables may have come from a workbook.
        return _iso_date(name)
    return _with_zone(datetime.strptime(_with_century(name), form))


def _with_century(name: str) -> str:
    return SHORT_YEAR.sub(r"\g<1>20\2", name)


def _with_zone(time: datetime) -> datetime:
    """Times with and without one cannot be compared."""
    return time if time.tzinfo else time.replace(tzinfo=UTC)
