"""A resumable download. The final name is given only to a whole file."""

import base64
import hashlib
import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import requests
import urllib3
from requests import codes
from tqdm import tqdm

from fairseat.errors import TransferError
from fairseat.paper import web

logger = logging.getLogger(__name__)

CONNECTION_ERRORS = (
    requests.ConnectionError,
    requests.Timeout,
    requests.exceptions.ChunkedEncodingError,
    urllib3.exceptions.HTTPError,
)


class TemporaryFailure(Exception):
    """A failure that another attempt may get past."""

    def __init__(self, cause: str, response: requests.Response | None = None) -> None:
        super().__init__(cause)
        self.headers = None if response is None else response.headers


class PermanentFailure(Exception):
    """A failure that would only repeat itself."""


class Expected(NamedTuple):
    """What a download is to bring."""

    label: str  # for the progress bar
    # Raises one of the failures if the file is wrong. It is told whether the size was as stated.
    check: Callable[[Path, bool], None]
    advice: str  # what to do if the download fails


def download_file(name: str, locate: Callable[[], str], target: Path, expected: Expected) -> None:
    """`locate` gives the address for each attempt."""
    if target.exists():
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    partial, version = target.with_suffix(".part"), target.with_suffix(".version")
    failures, furthest = 0, _size(partial)
    while True:
        try:
            _attempt(locate, partial, version, expected)
            break
        except PermanentFailure as failure:
            raise TransferError(f"{name} {failure}. {expected.advice}") from None
        except TemporaryFailure as failure:
            size = _size(partial)
            # Only attempts that get no further count, so a poor line still finishes a large file.
            failures, furthest = 1 if size > furthest else failures + 1, max(size, furthest)
            if failures == web.ATTEMPTS:
                raise TransferError(
                    f"{name}: {failure}, {failures} times over. Run again to resume. "
                    f"{expected.advice}"
                ) from None
            logger.warning("%s: %s; trying again", name, failure)
            web.wait_before_retry(failures, failure.headers)
    partial.replace(target)
    version.unlink(missing_ok=True)


def _attempt(locate: Callable[[], str], partial: Path, version: Path, expected: Expected) -> None:
    headers = {"User-Agent": web.USER_AGENT, "Accept-Encoding": "identity"}
    if have := _size(partial):
        headers["Range"] = f"bytes={have}-"
        if _size(version):
            headers["If-Range"] = version.read_text()
    try:
        url = locate()
        with requests.get(url, headers=headers, stream=True, timeout=web.TIMEOUT_SECONDS) as reply:
            start, total = _extent(reply, have, partial)
            if start == 0:
                partial.write_bytes(b"")
                tag = reply.headers.get("ETag", "W/")  # A weak tag cannot vouch for a range.
                version.write_text(
                    reply.headers.get("Last-Modified", "") if tag[:2] == "W/" else tag
                )
            _receive(reply, partial, start, total, expected.label)
    except CONNECTION_ERRORS as error:
        raise TemporaryFailure(f"the connection failed ({type(error).__name__})") from None
    except requests.RequestException as error:
        raise PermanentFailure(f"cannot be fetched ({type(error).__name__})") from None

    if total and _size(partial) != total:
        raise TemporaryFailure("the file ended early")
    expected.check(partial, bool(total))
    if not _has_stated_checksum(partial, reply):
        partial.unlink()
        raise TemporaryFailure("the file's checksum was wrong")


def _extent(reply: requests.Response, have: int, partial: Path) -> tuple[int, int | None]:
    """Where the reply's bytes begin, and the whole file's size if the server tells it."""
    status = reply.status_code
    if status in web.TEMPORARY_STATUSES:
        raise TemporaryFailure(f"the server answered {status}", reply)
    if status not in (codes.ok, codes.partial_content, codes.range_not_satisfiable):
        raise PermanentFailure(f"refused the download ({status} {reply.reason})")
    if status == codes.ok:
        if "html" in reply.headers.get("Content-Type", "") and have:
            raise PermanentFailure("sent a web page in place of the data")
        length = reply.headers.get("Content-Length", "")
        return 0, int(length) if length.isdecimal() else None
    extent = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", reply.headers.get("Content-Range", ""))
    if not extent or int(extent[1]) != have:
        partial.unlink(missing_ok=True)
        raise TemporaryFailure("the server could not resume", reply)
    return have, None if extent[2] == "*" else int(extent[2])


def _receive(
    reply: requests.Response, partial: Path, start: int, total: int | None, label: str
) -> None:
    progress = tqdm(
        desc=label, initial=start, total=total, unit="B", unit_scale=True, mininterval=2, delay=2
    )
    with partial.open("ab") as file, progress:
        # read1 hands over what has come, so a cut connection loses none of it.
        while chunk := reply.raw.read1(1 << 20):
            file.write(chunk)
            progress.update(len(chunk))


def _has_stated_checksum(path: Path, reply: requests.Response) -> bool:
    """Google's storage, which Kaggle uses, states the MD5 of the whole file as it is stored."""
    stated = re.search(r"md5=([^,\s]+)", reply.headers.get("X-Goog-Hash", ""))
    if not stated or reply.headers.get("X-Goog-Stored-Content-Encoding") == "gzip":
        return True
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).digest()
    return base64.b64encode(digest).decode() == stated[1]


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
