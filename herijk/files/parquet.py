"""A Parquet file as a sheet. Its column names are line 0, and its rows count from 1."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from herijk.arrays import Integers
from herijk.errors import InputError
from herijk.files import limits
from herijk.files.errata import Erratum
from herijk.files.parsed import as_text
from herijk.files.sheet import BLANKS, Block, Row, Sheet
from herijk.settings.hints import FileHints


class ParquetSheet(Sheet):
    """A Parquet file."""

    def __init__(self, file: Path, path: str, hints: FileHints, errata: Sequence[Erratum]) -> None:
        super().__init__(path, hints, errata)
        self._file = file
        self.dialect["stored as"] = "Parquet"
        schema = next(self._batches(1)).schema
        if len(schema) > limits.COLUMNS:
            raise InputError(path, f"has more than {limits.COLUMNS:,} columns, which is the limit.")
        self._names = tuple(name.strip(BLANKS) for name in schema.names)
        self._numeric = {
            at
            for at, kind in enumerate(schema.types)
            if pa.types.is_floating(kind) or pa.types.is_decimal(kind)
        }

    def decimal_of(self, column: int) -> str | None:
        return "." if column in self._numeric else None

    def unmended_rows(self) -> Iterator[Row]:
        yield Row(0, self._names, ",".join(self._names))
        line = 0
        for batch in self._batches(limits.HEAD_ROWS):
            columns = [as_text(column).to_pylist() for column in self._columns(batch)]
            for cells in zip(*columns, strict=True):
                line += 1
                yield Row(line, cells, ",".join(cells))

    def _blocks(self, after: int, width: int) -> Iterator[Block]:
        if self.errata:
            yield from super()._blocks(after, width)
            return
        first = 1
        for batch in self._batches(min(limits.BATCH_ROWS, limits.BATCH_CELLS // width)):
            lines = np.arange(first, first + len(batch))
            columns = self._columns(batch)
            written = partial(_written, columns, first)
            columns = columns + [pa.repeat("", len(batch))] * (width - len(columns))
            block = Block(lines, columns[:width], np.full(len(batch), width), written)
            yield block.without(lines <= after)
            first += len(batch)

    def _batches(self, size: int) -> Iterator[pa.RecordBatch]:
        """The rows, after an empty batch that gives the schema."""
        import pyarrow.parquet as pq

        try:
            with pq.ParquetFile(self._file, buffer_size=2**20, pre_buffer=False) as file:
                yield pa.RecordBatch.from_pylist([], file.schema_arrow)
                for batch in file.iter_batches(size, use_threads=False):
                    batch.validate(full=True)
                    yield batch
        except (pa.ArrowException, OSError, ValueError) as error:
            raise self._damaged(error) from None

    def _columns(self, batch: pa.RecordBatch) -> list[pa.Array]:
        try:
            return [_readable(column) for column in batch.columns]
        except pa.ArrowException as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> InputError:
        cause = str(error).partition("\n")[0]
        return InputError(self.path, f"is a damaged Parquet file ({cause}). Write it anew.")


def _readable(column: pa.Array) -> pa.Array:
    """Doubles and timestamps stay. The rest goes by its text, so a float32 12.3 stays 12.3."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_timestamp(column.type):
        return column.view(pa.timestamp(column.type.unit, column.type.tz and "UTC"))
    if column.type == pa.float64():
        return column
    try:
        return pc.utf8_trim(as_text(column), BLANKS)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.repeat(f"<{column.type}>", len(column))


def _written(columns: Sequence[pa.Array], first: int, lines: Integers) -> pa.Array:
    rows = np.asarray(lines) - first
    return pc.binary_join_element_wise(*(as_text(column.take(rows)) for column in columns), ",")
