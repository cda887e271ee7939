"""From a file's bytes to UTF-8, whatever it was saved in."""

import codecs
import logging
import re

from fairseat.errors import InputError
from fairseat.tables.layout import Wanted

logger = logging.getLogger(__name__)

# Byte-order marks. UTF-32's come first: the little-endian one begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def to_utf8(data: bytes, wanted: Wanted, where: str) -> bytes:
    """The option `encoding` applies to files that are neither marked as Unicode nor valid UTF-8."""
    known = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    known = known or _unmarked_utf16(data[:4096])
    if known or not data.isascii():
        text = _decode(data, known, wanted, where) if known else _unmarked(data, wanted, where)
        # Byte-order marks also turn up inside files that were joined together.
        data = text.replace("\ufeff", "").encode()
    if b"\0" in data:
        raise InputError(
            f"{where}, line {_line(data, data.index(0))}: binary data where text was expected. "
            "Tables can be text such as CSV, JSON, Parquet, Feather, ORC or xlsx"
        )
    return data


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _unmarked(data: bytes, wanted: Wanted, where: str) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = _line(data, error.start)
    if wanted.options.encoding:
        return _decode(data, wanted.options.encoding, wanted, where)
    if b"\0" in data:
        return data.decode("latin-1")  # Not text at all, which the caller reports.
    if any(not row.isascii() and _is_utf8(row) for row in data.splitlines()):
        raise InputError(
            f"{where}, line {line}: not UTF-8, unlike other lines. "
            f"Save it as UTF-8, or name its encoding with {wanted.how('encoding', 'NAME')}"
        )
    text = _decode(data, "cp1252", wanted, where)
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    logger.log(
        logging.DEBUG if wanted.quiet else logging.WARNING,
        "%s, line %d: not UTF-8, so read as Windows-1252, which gives %r. If that is wrong, "
        "name the encoding (cp1250, cp1251 ...) with %s",
        where,
        line,
        example and example.group(),
        wanted.how("encoding", "NAME"),
    )
    return text


def _is_utf8(row: bytes) -> bool:
    return "\ufffd" not in row.decode(errors="replace")


def _decode(data: bytes, encoding: str, wanted: Wanted, where: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{where}: unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{where}, line {_line(data, error.start)}: not valid {encoding}; "
            f"save it as UTF-8, or name its encoding with {wanted.how('encoding', 'NAME')}"
        ) from None


def _line(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1
