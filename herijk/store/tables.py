"""Move rows between pandas and Arrow in the types that their pandera schema declares."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandera.pandas import DataFrameSchema as Schema

__all__ = ["Catalog", "Schema", "arrow_schema", "complete", "conform", "stacked", "to_frame"]

_PANDAS_TYPES = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}


@dataclass(frozen=True)
class Catalog:
    """Every declared table, by name. The assets hand it in, as the library imports no schema."""

    inputs: Mapping[str, Schema]
    outputs: Mapping[str, Schema]
    views: Mapping[str, Schema]


def arrow_schema(schema: Schema) -> pa.Schema:
    """The Arrow types of a declared table."""
    return pa.schema(
        (name, column.dtype.type.pyarrow_dtype) for name, column in schema.columns.items()
    )


def conform(rows: pa.Table | pd.DataFrame, schema: Schema) -> pa.Table:
    """The declared columns that `rows` has, in their order and types. NaN becomes null.

    Dictionary-encoded text stays as it is. A column that is not declared is left out.
    """
    is_frame = isinstance(rows, pd.DataFrame)
    present = set(rows.columns if is_frame else rows.column_names)
    columns = {}
    for field in arrow_schema(schema):
        if field.name in present:
            cells = pa.array(rows[field.name], from_pandas=True) if is_frame else rows[field.name]
            columns[field.name] = _cast(cells, field.type)
    return pa.table(columns)


def complete(rows: pa.Table | pd.DataFrame, schema: Schema) -> pa.Table:
    """As `conform`, with every declared column, and no dictionaries."""
    table = conform(rows, schema)
    types = arrow_schema(schema)
    return pa.table(
        [
            table[field.name].cast(field.type)
            if field.name in table.column_names
            else pa.nulls(len(rows), field.type)
            for field in types
        ],
        schema=types,
    )


def stacked(frames: Iterable[pd.DataFrame], schema: Schema) -> pa.Table:
    """The rows of all `frames` as one complete table, which may be empty."""
    tables = [complete(frame, schema) for frame in frames if len(frame)]
    return pa.concat_tables([arrow_schema(schema).empty_table(), *tables])


def to_frame(table: pa.Table) -> pd.DataFrame:
    """A table in the pandas types of `herijk.arrays.Tables`."""
    types = [
        (field.name, pa.timestamp("us") if pa.types.is_date(field.type) else field.type)
        for field in table.schema
    ]
    return table.cast(pa.schema(types)).to_pandas(
        types_mapper=_PANDAS_TYPES.get, use_threads=False, split_blocks=True
    )


def _cast(cells: pa.Array | pa.ChunkedArray, wanted: pa.DataType) -> pa.Array | pa.ChunkedArray:
    if cells.null_count == len(cells):
        return pa.nulls(len(cells), wanted)
    if pa.types.is_dictionary(cells.type) and wanted == pa.string():
        return cells.cast(pa.dictionary(pa.int32(), wanted))
    cells = cells.cast(wanted)
    if wanted == pa.float64() and pc.any(unknown := pc.is_nan(cells)).as_py():
        return pc.if_else(unknown, None, cells)
    return cells
