"""Downloading Yelp's files, and telling them from a web page or a file that was cut off."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from fairseat.errors import InputError
from fairseat.paper.datasets.yelp import archive
from fairseat.paper.datasets.yelp.releases import BY_HAND
from fairseat.paper.download import Expected, PermanentFailure, TemporaryFailure, download_file

__all__ = ["PermanentFailure", "TemporaryFailure", "download"]


def download(
    name: str, locate: Callable[[], str], target: Path, kinds: tuple[str, ...] = archive.KINDS
) -> None:
    """`locate` gives the address for each attempt. The file is to hold Yelp's `kinds`."""
    download_file(name, locate, target, Expected("Yelp", partial(_check, kinds), BY_HAND))


def _check(kinds: tuple[str, ...], path: Path, sized: bool) -> None:
    with path.open("rb") as file:
        packed, head = archive.packaging(file), file.read(archive.HEAD_BYTES)
    if not packed and not (len(kinds) == 1 and b'"business_id"' in head):
        path.unlink()
        raise PermanentFailure("sent a web page or something else in place of the data")
    if not (sized or _reads_to_its_end(path, kinds)):
        raise TemporaryFailure("the file ended early")


def _reads_to_its_end(path: Path, kinds: tuple[str, ...]) -> bool:
    """Without a stated size, a cut connection looks like the end of the file."""
    with path.open("rb") as file:
        if not archive.packaging(file):
            file.seek(max(0, path.stat().st_size - 8))
            return file.read().rstrip().endswith(b"}")
    try:
        for kind in kinds:
            with archive.open_member(path, kind) as member:
                while member.stream.read(archive.BLOCK_BYTES):
                    pass
                archive.verify_wrapping(member)
    except (InputError, *archive.BROKEN):
        return False
    return True
