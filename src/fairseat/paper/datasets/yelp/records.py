"""Yelp's JSON Lines, streamed into compact Parquet files that serve every city."""

import codecs
from collections.abc import Iterator
from io import BufferedIOBase
from operator import attrgetter
from pathlib import Path
from typing import cast

import msgspec
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from tqdm import tqdm

from fairseat.errors import InputError
from fairseat.paper.datasets.yelp import archive
from fairseat.paper.datasets.yelp.archive import Member

LONGEST_LINE = 16 << 20
READ_BYTES = 1 << 18


class Business(msgspec.Struct, gc=False):
    business_id: str
    city: str | None
    state: str | None = None


class Review(msgspec.Struct, gc=False):
    user_id: str
    business_id: str
    stars: float
    date: str | None = None


def extract_businesses(source: Path, target: Path) -> None:
    with archive.open_member(source, "business") as member:
        _convert(member, Business, target)


def extract_reviews(source: Path, target: Path) -> None:
    with archive.open_member(source, "review") as member:
        _convert(member, Review, target)
        archive.verify_wrapping(member)


def _convert(member: Member, record: type[msgspec.Struct], target: Path) -> None:
    decoder = msgspec.json.Decoder(record)
    names = record.__struct_fields__
    schema = pa.schema([(name, "float64" if name == "stars" else "string") for name in names])
    count = 0
    plain = {"use_dictionary": False, "compression": "none", "write_statistics": False}
    with pq.ParquetWriter(target, schema, **plain) as writer:
        for first_line, block in _blocks(member):
            try:
                rows = decoder.decode_lines(block)
            except (ValueError, RecursionError):
                raise _locate(bytes(block), decoder, member.name, first_line) from None
            columns = [list(map(attrgetter(name), rows)) for name in names]
            writer.write_table(pa.table(columns, schema=schema))
            count += len(rows)
    if not count:
        raise InputError(f"{member.name}, line 1: the file is empty")


def _blocks(member: Member) -> Iterator[tuple[int, memoryview]]:
    """Whole lines, with the number of the first, in one buffer that the next block overwrites."""
    buffer = bytearray(LONGEST_LINE)
    view, line, filled = memoryview(buffer), 1, 0
    stream = cast(BufferedIOBase, member.stream)
    name = member.name.rpartition("/")[2]
    with tqdm(desc=name, total=member.size, unit="B", unit_scale=True, mininterval=2) as progress:
        while filled < len(buffer):
            try:
                # Small reads, so that a broken archive is reported close to the line it breaks in.
                size = stream.readinto1(view[filled : filled + READ_BYTES])
            except archive.BROKEN as error:
                raise InputError(
                    f"{member.name}, line {line + _count_lines(view[:filled])} or just after: "
                    f"the archive is cut short or corrupt ({error}). Download it again"
                ) from None
            progress.update(size)
            filled += size
            end = buffer.rfind(b"\n", 0, filled) + 1 if size else filled
            if size and (filled < archive.BLOCK_BYTES or not end):
                continue
            start = len(codecs.BOM_UTF8) if buffer.startswith(codecs.BOM_UTF8, 0, end) else 0
            yield line, view[start:end]
            if not size:
                return
            line, filled = line + _count_lines(view[:end]), filled - end
            view[:filled] = view[end : end + filled]
    raise InputError(f"{member.name}, line {line}: the line does not end. The file is corrupt")


def _count_lines(data: memoryview) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _locate(block: bytes, decoder: msgspec.json.Decoder, name: str, first_line: int) -> InputError:
    for number, line in enumerate(block.split(b"\n"), first_line):
        try:
            if line.strip():
                decoder.decode(line)
        except (ValueError, RecursionError) as error:
            return InputError(f"{name}, line {number}: {error}. The file is cut short or corrupt")
    return InputError(f"{name}, after line {first_line}: not JSON Lines")
