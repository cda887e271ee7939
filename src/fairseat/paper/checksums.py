"""Checksums of files that Snakemake does not watch: users' tables, templates, what gets packed."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from fairseat.paper.datasets.yelp.archive import KINDS, is_member


def of_files(paths: Iterable[Path]) -> str:
    """A checksum of their bytes, so that touching a file reruns nothing."""
    return hashlib.sha256("".join(map(_of_file, paths)).encode()).hexdigest()[:16]


def stamp(source: Path) -> list[tuple[int, int]]:
    """Sizes and times stand in for the content of Yelp's gigabytes."""
    files = sorted(source.rglob("*")) if source.is_dir() else [source]
    named = [file for file in files if any(is_member(file.name, kind) for kind in KINDS)]
    return [
        (file.stat().st_size, file.stat().st_mtime_ns) for file in named or files if file.is_file()
    ]


@cache
def _of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
