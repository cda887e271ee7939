"""Finding Yelp's files in a folder or in nested archives, without unpacking anything."""

import gzip
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from fairseat.errors import InputError

KINDS = ("business", "review")
MAX_DEPTH = 6  # of archives within archives
HEAD_BYTES = 512
BLOCK_BYTES = 2 << 20
# RuntimeError is how zipfile refuses encryption and unknown compression.
BROKEN = (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile, tarfile.TarError)


class Member(NamedTuple):
    name: str  # the path through all the archives around it
    stream: IO[bytes]
    size: int | None
    gzips: tuple[IO[bytes], ...] = ()  # the compressed streams that it lies in, outermost first


def is_member(name: str, kind: str) -> bool:
    pattern = rf"(yelp_\w*_)?{kind}\.json(\.gz)?"
    return bool(re.fullmatch(pattern, PurePosixPath(name).name, re.IGNORECASE))


def packaging(stream: IO[bytes]) -> str | None:
    """zip, gzip or tar, from the stream's first bytes. Rewinds it."""
    start = stream.read(HEAD_BYTES)
    stream.seek(0)
    if start.startswith(b"PK\x03\x04"):
        return "zip"
    if start.startswith(b"\x1f\x8b"):
        return "gzip"
    return "tar" if start[257:262] == b"ustar" else None


@contextmanager
def open_member(source: Path, kind: str) -> Iterator[Member]:
    with ExitStack() as stack:
        try:
            member = _search_disk(source, kind, stack)
        except BROKEN as error:
            raise InputError(f"{source} is cut short, corrupt or unreadable: {error}") from None
        if member is None:
            raise InputError(
                f"{source} holds no {kind}.json or yelp_academic_dataset_{kind}.json. Give the "
                "archive as it was downloaded (zip, tar or gzipped tar), or a folder with both"
            )
        yield member


def verify_wrapping(member: Member) -> None:
    """Read on to the end of every gzip stream around the member: its checksum stands there."""
    try:
        for stream in reversed(member.gzips):
            while stream.read(BLOCK_BYTES):
                pass
    except BROKEN as error:
        raise InputError(f"{member.name}: its archive is cut short or corrupt: {error}") from None


def files_to_search(source: Path, kind: str) -> list[Path]:
    """The one unpacked file if there is one, and else everything that might hold it."""
    if not source.is_dir():
        return [source]
    files = sorted(
        path
        for path in source.rglob("*")
        if path.is_file() and not _is_clutter(path.relative_to(source).as_posix())
    )
    return _named_first([(path.as_posix(), path) for path in files], kind, source)


def _named_first(entries: list[tuple[str, Any]], kind: str, where: object) -> list[Any]:
    named = [(name, entry) for name, entry in entries if is_member(name, kind)]
    if len(named) > 1:
        raise InputError(
            f"{where} holds more than one {kind} file ({named[0][0]}, {named[1][0]}); "
            "give a source with a single release"
        )
    return [entry for _, entry in named or entries]


def _search_disk(source: Path, kind: str, stack: ExitStack) -> Member | None:
    for path in files_to_search(source, kind):
        with ExitStack() as attempt:
            member = Member(str(path), attempt.enter_context(path.open("rb")), path.stat().st_size)
            if found := _search(member, kind, MAX_DEPTH):
                stack.push(attempt.pop_all())
                return found
    return None


def _search(member: Member, kind: str, depth: int) -> Member | None:
    form = packaging(member.stream)
    if form is None:
        return member if is_member(member.name, kind) else None
    if depth == 0:
        return None
    found = (_search(inner, kind, depth - 1) for inner in _contents(member, form, kind))
    return next(filter(None, found), None)


def _contents(outer: Member, form: str, kind: str) -> Iterator[Member]:
    # These readers own no file, so closing the outermost stream is all the tidying they need.
    if form == "gzip":
        stream: Any = gzip.GzipFile(fileobj=outer.stream, mode="rb")
        yield Member(outer.name, stream, None, (*outer.gzips, stream))
    elif form == "zip":
        archive = zipfile.ZipFile(outer.stream)
        entries = [(i.filename, i) for i in archive.infolist() if not _is_clutter(i.filename)]
        for info in _named_first(entries, kind, outer.name):
            name = f"{outer.name}/{info.filename}"
            yield Member(name, archive.open(info), info.file_size, outer.gzips)
    else:
        tar = tarfile.TarFile(fileobj=outer.stream)
        for entry in tar:
            if entry.isfile() and not _is_clutter(entry.name) and (file := tar.extractfile(entry)):
                yield Member(f"{outer.name}/{entry.name}", file, entry.size, outer.gzips)


def _is_clutter(name: str) -> bool:
    return name.endswith("/") or bool(re.search(r"(^|/)(__MACOSX/|\._)", name))
