"""Parquet, Feather and ORC files as grids."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from fairseat.errors import InputError, escaped
from fairseat.ids.numbering import BATCH_ROWS, is_text, number
from fairseat.tables.formats.arrow import grid_over
from fairseat.tables.grid import Grid, require_within_limit, sample_size

ORC_SHORTEST_TAIL = 14  # The last byte gives the length of the tail, which ends in ORC too.


def columnar_grid(content: bytes | Path, where: str) -> Grid | None:
    """None if the file has none of these formats."""
    if isinstance(content, Path) or content.startswith(b"PAR1\x15") or _between(content, b"PAR1"):
        return _Parquet(content, where).grid()
    if content.startswith((b"ARROW1\0", b"FEA1\0")) or _between(content, b"FEA1"):
        from pyarrow import feather

        with _reported(where, "Feather"):
            table = feather.read_table(pa.BufferReader(content))
    elif content.startswith(b"\xff\xff\xff\xff") and b"\0" in content[4:8]:
        with _reported(where, "Arrow"):
            table = pa.ipc.open_stream(content).read_all()
    elif (
        content.startswith(b"ORC") and content[-4:-1] == b"ORC" and content[-1] >= ORC_SHORTEST_TAIL
    ):
        from pyarrow import orc

        with _reported(where, "ORC"):
            table = orc.read_table(pa.BufferReader(content))
    else:
        return None
    with _reported(where, "Arrow"):
        require_within_limit(where, table.nbytes, len(table))
        table.validate(full=True)
    head = table.slice(0, sample_size(table.num_columns))
    return grid_over(where, head, len(table), lambda positions: {at: table[at] for at in positions})


def _between(content: bytes, mark: bytes) -> bool:
    return content.startswith(mark) and content.endswith(mark)


@contextmanager
def _reported(where: str, kind: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:  # Arrow's is also an ArrowException.
        raise
    except (pa.ArrowException, OSError, KeyError, UnicodeDecodeError) as error:
        raise InputError(
            f"{where}: the {kind} file is cut short or corrupt ({escaped(error)})"
        ) from None


class _Parquet:
    """Read piece by piece: the text of millions of ids would not fit in memory beside the rest."""

    def __init__(self, content: bytes | Path, where: str) -> None:
        self.content, self.where = content, where
        with self._opened() as file:
            self.metadata, self.schema = file.metadata, file.schema_arrow
            self.groups = list(map(file.metadata.row_group, range(file.num_row_groups)))

    @contextmanager
    def _opened(self, **options: Any) -> Iterator[Any]:
        import pyarrow.parquet as pq

        on_disk = isinstance(self.content, Path)
        with (
            _reported(self.where, "Parquet"),
            (pa.OSFile if on_disk else pa.BufferReader)(bytes(self.content)) as source,
        ):
            yield pq.ParquetFile(source, pre_buffer=False, **options)

    def grid(self) -> Grid:
        rows, size = self.metadata.num_rows, sum(group.total_byte_size for group in self.groups)
        require_within_limit(self.where, size, rows)
        with self._opened() as file:
            first = next(file.iter_batches(sample_size(len(self.schema))), None)
            head = pa.Table.from_batches([first]) if first else self.schema.empty_table()
        return grid_over(
            self.where, head.replace_schema_metadata(self.schema.metadata), rows, self._read
        )

    def _read(self, positions: dict[int, bool]) -> dict[int, Any]:
        names, kinds = self.schema.names, self.schema.types
        if len(set(names)) < len(names):  # Columns can only be asked for by name.
            with self._opened() as file:
                table = file.read()
            return {at: table[at] for at in positions}
        texts = [at for at, ids in positions.items() if ids and is_text(kinds[at])]
        others = [at for at in positions if at not in texts]
        with ThreadPoolExecutor(2) as pool, self._opened() as file:
            ids = pool.map(self._read_ids, texts)
            table = file.read([names[at] for at in others])
            return {at: table[names[at]] for at in others} | dict(zip(texts, ids, strict=True))

    def _read_ids(self, at: int) -> pa.ChunkedArray | pa.DictionaryArray:
        name, kind = self.schema.field(at).name, self.schema.field(at).type
        if self._has_dictionaries(name):
            with self._opened(read_dictionary=[name]) as file:
                return file.read([name])[name]
        with self._opened() as file:
            batches = _ahead(file.iter_batches(BATCH_ROWS, columns=[name], use_threads=False))
            with closing(batches):
                numbers, distinct = number((batch[name] for batch in batches), kind)
        indices = pa.array(numbers, mask=numbers < 0 if numbers.min(initial=0) < 0 else None)
        return pa.DictionaryArray.from_arrays(indices, distinct, safe=False)

    def _has_dictionaries(self, name: str) -> bool:
        """They spare hashing each row. Writers give them up when there are too many ids."""
        with _reported(self.where, "Parquet"):
            at = [column.path for column in self.metadata.schema].index(name)
            size = sum(group.column(at).total_uncompressed_size for group in self.groups)
        return size < 4 * self.metadata.num_rows  # Plain text takes four bytes for its length.


def _ahead(batches: Iterator[pa.RecordBatch]) -> Generator[pa.RecordBatch, None, None]:
    """Each batch, while another thread decodes the next."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = pool.submit(next, batches, None)
            yield batch
