"""The files behind a path: standard input, a folder of parts, a zip, or something compressed."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from lzma import LZMAError
from pathlib import Path, PurePath, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote

import pyarrow as pa

from fairseat.errors import InputError, escaped, name_some, quoted
from fairseat.tables.grid import require_within_limit
from fairseat.tables.layout import Wanted

STANDARD_INPUT = Path("-")
COMPRESSIONS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
    "zstd": (rb"\x28\xb5\x2f\xfd", lambda file: pa.CompressedInputStream(file, "zstd")),
}
# RuntimeError stands for a password, or a way of compressing that zipfile lacks.
CORRUPT = OSError, EOFError, RuntimeError, ValueError, zlib.error, LZMAError, zipfile.BadZipFile
NO_TABLE = re.compile(r"[._]|~\$|(readme|licen[cs]e)\b|thumbs\.db|desktop\.ini", re.IGNORECASE)


class Part(NamedTuple):
    where: str
    content: bytes | Path  # a path for Parquet, which is better read piece by piece
    keys: dict[str, str]  # the columns that folders such as `user=7` stand for


class Opened(NamedTuple):
    """For reading a table twice, which standard input and pipes would not allow."""

    path: Path
    parts: list[Part]


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else escaped(path)


def parts_of(path: Path, wanted: Wanted) -> list[Part]:
    """One or more files, unpacked, that make up one table."""
    where = name_of(path)
    try:
        if path == STANDARD_INPUT:
            return _unpack(where, _standard_input(), {}, wanted)
        if not path.is_dir():
            return _unpack(where, _read(path), {}, wanted)
        files = [file.relative_to(path) for file in path.rglob("*") if not file.is_dir()]
        files = _tables_among(where, files, wanted)
        require_within_limit(where, sum((path / file).stat().st_size for file in files))
        return [
            part
            for file in files
            for part in _unpack(escaped(path / file), _read(path / file), _keys(file), wanted)
        ]
    except OSError as error:
        raise InputError(f"{escaped(error.filename or where)}: {error.strerror}") from None


def _standard_input() -> bytes:
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return _limited(sys.stdin.buffer, "standard input")


def _read(path: Path) -> bytes | Path:
    require_within_limit(escaped(path), path.stat().st_size)
    with path.open("rb") as file:
        if not path.is_file():
            return _limited(file, escaped(path))
        if file.read(5) == b"PAR1\x15":
            return path
    return path.read_bytes()


def _limited(stream: Any, where: str) -> bytes:
    whole = io.BytesIO()
    while block := stream.read(1 << 24):
        require_within_limit(where, whole.tell() + whole.write(block))
    return whole.getvalue()


@contextmanager
def _reported(message: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except CORRUPT as error:
        raise InputError(f"{message} ({escaped(error)})") from None


def _unpack(where: str, data: bytes | Path, keys: dict[str, str], wanted: Wanted) -> list[Part]:
    if isinstance(data, bytes) and data.startswith(b"PK\x03\x04"):
        with _reported(f"{where} is not a readable xlsx workbook or zip file"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            require_within_limit(where, sum(member.file_size for member in archive.infolist()))
            if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return _unzip(where, archive, wanted)
    return [Part(where, data if isinstance(data, Path) else _decompress(where, data), keys)]


def _unzip(where: str, archive: zipfile.ZipFile, wanted: Wanted) -> list[Part]:
    names = {PurePosixPath(name): name for name in archive.namelist() if not name.endswith("/")}
    files = _tables_among(where, list(names), wanted)
    if len(files) > 1 and not all(_is_part(file) for file in files):
        raise InputError(
            f"{where} holds several files: {name_some(files, 12)}. "
            f"Choose one with {wanted.how('sheet', 'NAME')}"
        )
    labels = {file: f"{where}, file {quoted(file)}" for file in files}
    return [
        Part(label, _decompress(label, archive.read(names[file])), _keys(file))
        for file, label in labels.items()
    ]


def _tables_among(where: str, files: list[Any], wanted: Wanted) -> list[Any]:
    """Without markers such as _SUCCESS, and with part-2 before part-10."""
    tables = [
        file
        for file in files
        if not any(NO_TABLE.match(name) and "=" not in name for name in file.parts)
    ]
    if not tables:
        raise InputError(f"{where} holds no table")
    chosen = [file for file in tables if wanted.options.sheet in (file.name, file.as_posix())]
    if wanted.options.sheet and not chosen and len(tables) > 1:
        raise InputError(
            f"{where} has no file {quoted(wanted.options.sheet)}, only {name_some(tables, 12)}"
        )
    return sorted(
        chosen or tables, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), str(file))
    )


def _is_part(file: PurePath) -> bool:
    return bool(re.search(r"(^|[\W_])part[\W_]?\d|\d-of-\d", file.name) or _keys(file))


def _keys(file: PurePath) -> dict[str, str]:
    pairs = (folder.split("=", 1) for folder in file.parts[:-1] if "=" in folder)
    return {key: unquote(value).replace("__HIVE_DEFAULT_PARTITION__", "") for key, value in pairs}


def _decompress(where: str, data: bytes) -> bytes:
    for name, (mark, opened) in COMPRESSIONS.items():
        if re.match(mark, data):
            with _reported(f"{where}: the {name} file is cut short or corrupt"):
                # Measured first, so that an oversized file is refused without filling the memory.
                stream, size = opened(io.BytesIO(data)), 0
                while block := stream.read(1 << 24):
                    require_within_limit(where, size := size + len(block))
                return opened(io.BytesIO(data)).read(size)
    return data
