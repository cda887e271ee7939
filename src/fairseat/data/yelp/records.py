"""Yelp's JSON Lines, streamed into compact Parquet files that serve every city."""

import codecs
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path

import msgspec
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from tqdm import tqdm

from fairseat.data.yelp.archive import BLOCK_BYTES, BROKEN, Member, open_member, verify_wrapping
from fairseat.errors import InputError

LONGEST_LINE = 64 << 20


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
    with open_member(source, "business") as member:
        _convert(member, Business, target)


def extract_reviews(source: Path, target: Path) -> None:
    with open_member(source, "review") as member:
        _convert(member, Review, target)
        verify_wrapping(member)


def _convert(member: Member, record: type[msgspec.Struct], target: Path) -> None:
    decoder = msgspec.json.Decoder(record)
    names = record.__struct_fields__
    schema = pa.schema([(name, "float64" if name == "stars" else "string") for name in names])
    count = 0
    with pq.ParquetWriter(target, schema, use_dictionary=False, compression="none") as writer:
        for first_line, block in _blocks(member):
            try:
                rows = decoder.decode_lines(block)
            except (ValueError, RecursionError):
                raise _locate(block, decoder, member.name, first_line) from None
            columns = [list(map(attrgetter(name), rows)) for name in names]
            writer.write_table(pa.table(columns, schema=schema))
            count += len(rows)
    if not count:
        raise InputError(f"{member.name}, line 1: the file is empty")


def _blocks(member: Member) -> Iterator[tuple[int, bytes]]:
    """Blocks of whole lines, each with the number of its first."""
    pieces: list[bytes] = []
    line, size = 1, 0
    name = member.name.rpartition("/")[2]
    with tqdm(desc=name, total=member.size, unit="B", unit_scale=True, mininterval=2) as progress:
        while True:
            try:
                # Small reads, so that a broken archive is reported close to the line it breaks in.
                piece = member.stream.read1(1 << 18)  # type: ignore[attr-defined]
            except BROKEN as error:
                line += sum(map(_count_lines, pieces))
                raise InputError(
                    f"{member.name}, line {line} or just after: the archive is cut short or "
                    f"corrupt ({error}). Download it again"
                ) from None
            progress.update(len(piece))
            size += len(piece)
            end = piece.rfind(b"\n") + 1
            if piece and (size < BLOCK_BYTES or not end):
                if size > LONGEST_LINE:
                    raise InputError(f"{member.name}, after line {line}: a line does not end")
                pieces.append(piece)
                continue
            block = b"".join([*pieces, piece[:end]])
            yield line, block.removeprefix(codecs.BOM_UTF8)
            if not piece:
                return
            line, pieces, size = line + _count_lines(block), [piece[end:]], len(piece) - end


def _count_lines(data: bytes) -> int:
    """Several times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _locate(block: bytes, decoder: msgspec.json.Decoder, name: str, first_line: int) -> InputError:
    for number, line in enumerate(block.split(b"\n"), first_line):
        try:
            if line.strip():
                decoder.decode(line)
        except (ValueError, RecursionError) as error:
            return InputError(f"{name}, line {number}: {error}. The file is cut short or corrupt")
    return InputError(f"{name}, after line {first_line}: not JSON Lines")
