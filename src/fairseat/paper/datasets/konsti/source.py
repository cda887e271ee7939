"""Finds or downloads one year's files, and compares them with those of the fixed commit."""

import hashlib
import logging
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import msgspec

from fairseat.paper import web
from fairseat.paper.datasets.konsti import release
from fairseat.paper.download import Expected, PermanentFailure, TemporaryFailure, download_file

logger = logging.getLogger(__name__)


def obtain(source: str, year: str, downloads: Path) -> tuple[Path, bool]:
    """The year's folder, and whether its files are the commit's. Nothing is downloaded twice.

    GitHub must send exactly those files. Any other source may have its own, such as newer ones.
    """
    checksums = dict(zip(release.FILES, release.SHA256[year], strict=True))
    from_github = source == release.GITHUB
    if from_github or web.is_url(source):
        root = release.GITHUB_FILES if from_github else source
        folder = downloads / f"konsti-{_sha256(root.encode())[:16]}" / year
        for name, checksum in checksums.items():
            _download(root, release.FOLDER / year / name, folder, checksum if from_github else None)
    else:
        folder = release.years_in(Path(source))[year]
    others = [
        name for name in checksums if _sha256((folder / name).read_bytes()) != checksums[name]
    ]
    if others:
        logger.warning(
            "Ropecon %s: the checksum of %s is not that at Konsti's commit %s, so the results may "
            "differ from the documented ones.",
            *(year, " and ".join(others), release.COMMIT[:7]),
        )
    return folder, not others


def _download(root: str, file: Path, folder: Path, checksum: str | None) -> None:
    parts = urlsplit(root)
    url = parts._replace(path=f"{parts.path.rstrip('/')}/{file.as_posix()}").geturl()
    expected = Expected("Konsti", partial(_check, checksum), release.BY_HAND)
    download_file(web.without_secrets(url), lambda: url, folder / file.name, expected)


def _check(checksum: str | None, path: Path, sized: bool) -> None:
    data = path.read_bytes()
    try:
        msgspec.json.decode(data, type=list[msgspec.Raw])
    except msgspec.DecodeError:
        if not sized and data.lstrip()[:1] in (b"[", b""):
            raise TemporaryFailure("the file ended early") from None
        path.unlink()
        raise PermanentFailure("sent a web page or something else in place of the data") from None
    if checksum and _sha256(data) != checksum:
        path.unlink()
        raise TemporaryFailure("the file's checksum was wrong")


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
