"""Decodes a config file. YAML tells UTF-8, -16 and -32 apart by the same rule as JSON."""

from json import detect_encoding
from pathlib import Path

from fairseat.errors import InputError


def text_of(path: Path) -> str:
    """A code page is refused: it cannot be told from another, and names would come out wrong."""
    data = path.read_bytes()
    try:
        return data.decode(detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: not Unicode text; it was probably saved in a Windows code page. "
            "Save it as UTF-8"
        ) from None


def require_utf8(path: Path) -> None:
    text_of(path)
    if not (encoding := detect_encoding(path.read_bytes())).startswith("utf-8"):
        raise InputError(
            f"{path}: saved as {encoding[:6].upper()}, which Snakemake's --configfile cannot read. "
            "Save it as UTF-8"
        )
