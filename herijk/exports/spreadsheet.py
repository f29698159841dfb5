"""CSV that a spreadsheet opens without running any of its text as a formula."""

import contextlib
import io
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

__all__ = ["as_text", "write_csv"]

# A spreadsheet set to Dutch or German splits at semicolons and ignores our quotes, so a cell can
# also start after a semicolon or a line break.
_FORMULA = r'(^|[;\n])([\t\r]|"*[=+\-@＝＋－＠])|^(\s+[=+\-@])'
_PLAIN_NUMBER = r"^\s*[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?\s*$"


def as_text(table: pa.Table) -> pa.Table:
    """Put an apostrophe before text that a spreadsheet would run. Numbers stay as they are.

    >>> as_text(pa.table({"name": ["=1+1", "De Bilt", "-1.5"]})).to_pydict()
    {'name': ["'=1+1", 'De Bilt', '-1.5']}
    """
    names = _guarded(pa.array(table.column_names, pa.string())).to_pylist()
    return pa.Table.from_arrays([_guarded(column) for column in table.columns], names=names)


def write_csv(reader: pa.RecordBatchReader, stream: IO[Any]) -> int:
    """Write a header and every batch to a text or binary stream. Gives the number of rows."""

    def write(table: pa.Table, header: bool) -> None:
        plain = pa.Table.from_arrays([_plain(c) for c in table.columns], names=table.column_names)
        sink = io.BytesIO()
        pyarrow.csv.write_csv(as_text(plain), sink, pyarrow.csv.WriteOptions(include_header=header))
        stream.write(sink.getvalue().decode() if is_text else sink.getvalue())

    is_text = isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding")
    write(pa.Table.from_batches([], reader.schema), header=True)
    rows = 0
    for batch in reader:
        write(pa.Table.from_batches([batch]), header=False)
        rows += batch.num_rows
    return rows


def _guarded(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
    if kind not in (pa.string(), pa.large_string(), pa.string_view()):
        return cells
    text = cells.cast(pa.string())
    if not pc.any(pc.match_substring_regex(pc.unique(text), _FORMULA)).as_py():
        return text
    marked = pc.replace_substring_regex(text, _FORMULA, r"\1'\2\3")
    return pc.if_else(pc.match_substring_regex(text, _PLAIN_NUMBER), text, marked)


def _plain(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """The column in a type that Arrow's CSV writer takes, with no needless fraction of a second."""
    kind = cells.type
    if pa.types.is_timestamp(kind):
        with contextlib.suppress(pa.ArrowInvalid):
            return cells.cast(pa.timestamp("s", kind.tz))
        return cells
    if pa.types.is_nested(kind) or pa.types.is_interval(kind) or "binary" in str(kind):
        return pa.array([c if c is None else str(c) for c in cells.to_pylist()], pa.string())
    return cells
