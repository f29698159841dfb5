"""Build the DuckDB file from the Parquet files, reusing the last one where that saves time."""

import shutil
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa

from herijk.store import constant_columns
from herijk.store.constant_columns import Constants
from herijk.store.engine import connect, literal, parquet_scan, quoted
from herijk.store.layout import DATABASE, Layout
from herijk.store.parquet import EVER_CHANGING, Part
from herijk.store.previous import Previous
from herijk.store.tables import Catalog, Schema, arrow_schema

_SQL_TYPES = {
    pa.string(): "VARCHAR",
    pa.float64(): "DOUBLE",
    pa.int64(): "BIGINT",
    pa.bool_(): "BOOLEAN",
    pa.date32(): "DATE",
    pa.timestamp("us"): "TIMESTAMP",
}
_KEPT = "readings"


def sql_type(arrow_type: pa.DataType) -> str:
    """The DuckDB type of a declared column."""
    return _SQL_TYPES[arrow_type]


@contextmanager
def build_database(
    layout: Layout, catalog: Catalog, parts: Mapping[str, Sequence[Part]], previous: Previous
) -> Iterator[duckdb.DuckDBPyConnection]:
    """Write the database in `layout.next`, and keep it open for the caller to read."""
    file = layout.next / DATABASE
    constants = _constants(parts[_KEPT])
    same_shape = constants == _constants(previous.parts.get(_KEPT, []))
    kept = _reuse(file, parts[_KEPT], previous) if same_shape else set()
    with connect(layout.scratch, file) as db:
        if kept:
            _clear(db, kept)
        statements = []
        for name, schema in catalog.outputs.items():
            if not (kept and name == _KEPT):
                columns = (_definition(name, field, constants) for field in arrow_schema(schema))
                statements.append(f"CREATE TABLE {quoted(name)} ({', '.join(columns)})")
                statements += _comments("TABLE", name, schema)
        for name, schema in catalog.views.items():
            statements.append(f"CREATE VIEW {quoted(name)} AS {schema.metadata['sql']}\n")
            statements += _comments("VIEW", name, schema)
        for name, own in parts.items():
            wanted = [p for p in own if p.rows and not (name == _KEPT and p.source_id in kept)]
            stored = [
                c for c in catalog.outputs[name].columns if name != _KEPT or c not in constants
            ]
            if wanted:
                scan, names = parquet_scan([p.file for p in wanted]), ", ".join(map(quoted, stored))
                statements.append(
                    f"INSERT INTO {quoted(name)} ({names}) SELECT {names} FROM {scan}"
                )
        db.execute(";".join(["BEGIN", *statements, "COMMIT", "CHECKPOINT"]))
        yield db


def _constants(parts: Sequence[Part]) -> Constants:
    is_large = sum(part.rows for part in parts) >= constant_columns.WORTH_IT_FROM_ROWS
    return constant_columns.in_common(part.constants for part in parts) if is_large else {}


def by_source(parts: Sequence[Part]) -> dict[int, list[Part]]:
    """The parts of each source, in order."""
    grouped = defaultdict(list)
    for part in parts:
        if part.rows:
            grouped[part.source_id].append(part)
    return dict(grouped)


def unchanged_sources(old: Sequence[Part], new: Sequence[Part]) -> set[int]:
    """The sources whose rows are the same in both."""
    before = {source: [part.key for part in own] for source, own in by_source(old).items()}
    return {s for s, own in by_source(new).items() if before.get(s) == [part.key for part in own]}


def _reuse(file: Path, parts: Sequence[Part], previous: Previous) -> set[int]:
    """Copy the last database if most of its readings still hold. Gives their sources."""
    old = previous.parts.get(_KEPT, [])
    kept = unchanged_sources(old, parts)
    rows_kept = sum(part.rows for part in old if part.source_id in kept)
    if 2 * rows_kept <= sum(part.rows for part in old) or not previous.database_is_untouched():
        return set()
    shutil.copyfile(previous.out / DATABASE, file)
    if previous.database_is_untouched():
        return kept
    file.unlink()
    return set()


def _clear(db: duckdb.DuckDBPyConnection, kept: set[int]) -> None:
    """Leave nothing of the copy but the readings of the sources `kept`."""
    was_there = db.sql("SELECT DISTINCT source_id FROM series_months").fetchall()
    held = db.sql("SELECT table_name, table_type FROM information_schema.tables").fetchall()
    statements = [
        f"DROP {'VIEW' if kind == 'VIEW' else 'TABLE'} {quoted(name)}"
        for name, kind in held
        if name != _KEPT
    ]
    if gone := [str(source) for (source,) in was_there if source not in kept]:
        statements.append(f"DELETE FROM {_KEPT} WHERE source_id IN ({', '.join(gone)})")
    db.execute(";".join(["BEGIN", *statements, "COMMIT"]))


def _definition(table: str, field: pa.Field, constants: Constants) -> str:
    definition = f"{quoted(field.name)} {sql_type(field.type)}"
    if table != _KEPT:
        return definition
    if field.name in constants:
        constant = constant_columns.generated(constants[field.name], sql_type(field.type))
        return f"{definition} {constant}"
    # Left to itself, DuckDB tries every method on every column, which slows the load by a fifth.
    by_type = {pa.string(): "dictionary", pa.float64(): "rle"}.get(field.type, "bitpacking")
    return f"{definition} USING COMPRESSION {'alp' if field.name in EVER_CHANGING else by_type}"


def _comments(kind: str, name: str, schema: Schema) -> list[str]:
    statements = [f"COMMENT ON {kind} {quoted(name)} IS {literal(schema.description or '')}"]
    for column, declared in schema.columns.items():
        unit = declared.metadata["unit"]
        text = f"{declared.description} Unit: {unit}." if unit else declared.description
        statements.append(f"COMMENT ON COLUMN {quoted(name)}.{quoted(column)} IS {literal(text)}")
    return statements
