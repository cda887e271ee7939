"""Finds or downloads the files that `yelp_source` names, and identifies their release."""

import hashlib
import io
import logging
from pathlib import Path
from typing import Any, cast

from fairseat.errors import InputError
from fairseat.paper import web
from fairseat.paper.datasets.yelp import archive, releases
from fairseat.paper.datasets.yelp.download import download

logger = logging.getLogger(__name__)


def obtain(source: str, downloads: Path) -> dict[str, Any]:
    """path, sha256 by file name, and release. What was downloaded once is never fetched again."""
    logger.warning(releases.TERMS)
    if source == "kaggle":
        from fairseat.paper.datasets.yelp.kaggle import download_from_kaggle  # slow to import

        path = download_from_kaggle(downloads / "kaggle")
    elif web.is_url(source):
        path = downloads / f"yelp-{hashlib.sha256(source.encode()).hexdigest()[:16]}.archive"
        download(web.without_secrets(source), lambda: source, path)
    else:
        path = Path(source)

    checksums = {}
    for kind in archive.KINDS:
        for file in archive.files_to_search(path, kind):
            with file.open("rb") as stream:
                label = kind if archive.is_member(file.name, kind) else "archive"
                if label not in checksums and (label == kind or archive.packaging(stream)):
                    checksums[label] = hashlib.file_digest(stream, "sha256").hexdigest()
    if not checksums:
        raise InputError(
            f"{path} is neither a zip, tar or gzipped tar, nor a folder with Yelp's files; "
            f"it may be a saved web page. {releases.BY_HAND}"
        )
    release = _name_release(path, releases.BY_SHA256.get(checksums.get("archive", ""), "unknown"))
    logger.info("Yelp's release in %s: %s", path, release)
    return {"path": str(path), "sha256": checksums, "release": release}


def _name_release(path: Path, by_checksum: str) -> str:
    """The paper's only if both counts agree. The reviews, which take long, are counted last."""
    for kind, plural, expected in (
        ("business", "businesses", releases.PAPER_BUSINESSES),
        ("review", "reviews", releases.PAPER_REVIEWS),
    ):
        try:
            with archive.open_member(path, kind) as member:
                lines = io.BufferedReader(cast(io.RawIOBase, member.stream), archive.BLOCK_BYTES)
                count = sum(not line.isspace() for line in lines)
        except (InputError, *archive.BROKEN):
            return by_checksum  # The jobs that read it will say where it is broken.
        if count != expected:
            return f"{by_checksum}; it has {count:,} {plural}, and the paper's has {expected:,}"
    return releases.PAPER_RELEASE
