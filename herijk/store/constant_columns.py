"""Columns of `readings` that hold one value throughout, which a large database need not store.

An archive of thermometers has no pressure terms and one unit. Loading such columns takes DuckDB
longer than loading the values, so they are declared as generated columns, which read the same.
"""

from collections.abc import Iterable, Mapping, Sequence

import pyarrow as pa

from herijk.store.engine import literal, quoted

Constants = Mapping[str, str | float | None]
"""By column: its one value, or for a numeric column the name of the column that it equals."""

_NEVER_CONSTANT = (
    *("instrument_id", "time_utc", "raw_value", "value", "source_id", "line"),
    # A new calibration changes these, and must not call for a table of another shape.
    *("zero_correction", "scale_correction", "corrected_value", "uncertainty", "flags"),
)


def constants_of(table: pa.Table) -> Constants:
    """The value of each column that has only one."""
    found: dict[str, str | float | None] = {}
    for name in set(table.column_names).difference(_NEVER_CONSTANT):
        cells = (
            table[name].chunk(0) if table[name].num_chunks == 1 else table[name].combine_chunks()
        )
        if cells.null_count == len(cells):
            found[name] = None
        elif not cells.null_count:
            values = (cells.indices if pa.types.is_dictionary(cells.type) else cells).to_numpy()
            if (values == values[0]).all():
                found[name] = cells[0].as_py()
    if table["value"].equals(table["raw_value"]):
        found["value"] = "raw_value"
    return found


def in_common(pieces: Iterable[Constants]) -> Constants:
    """The columns that are constant, with one value, over all the pieces."""
    items: Sequence[set] = [set(piece.items()) for piece in pieces]
    return dict(sorted(set.intersection(*items))) if items else {}


def generated(value: str | float | None, sql_type: str) -> str:
    """The end of a column's definition. A number goes as text, which keeps every digit."""
    if isinstance(value, str) and sql_type != "VARCHAR":
        return f"GENERATED ALWAYS AS ({quoted(value)}) VIRTUAL"
    constant = "NULL" if value is None else literal(str(value))
    return f"GENERATED ALWAYS AS (CAST({constant} AS {sql_type})) VIRTUAL"
