"""Connections to DuckDB that stay offline and within bounds."""

import os
from pathlib import Path

import duckdb

OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def connect(
    scratch: Path, file: Path | None = None, *, threads: int | None = None
) -> duckdb.DuckDBPyConnection:
    """A connection that spills to `scratch`, and writes `file` so that DuckDB 1.x can open it."""
    threads = threads or cores()
    scratch.mkdir(parents=True, exist_ok=True)
    db = duckdb.connect(
        file or ":memory:",
        config=OFFLINE
        | {
            "storage_compatibility_version": "v1.0.0",
            "threads": threads,
            "memory_limit": f"{200 + 250 * threads}MB",
            "temp_directory": str(scratch / f"spill-{os.urandom(8).hex()}"),
        },
    )
    db.execute("SET enable_progress_bar = false")
    return db


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Text as an SQL string, where a statement takes no parameter."""
    return "'" + text.replace("'", "''") + "'"


def parquet_scan(files: list[Path], *options: str) -> str:
    """SQL that reads exactly these files, though their path may hold `*`, `[` or `key=value`."""
    escaped = ("".join(f"[{c}]" if c in "*?[" else c for c in str(file)) for file in files)
    names = ", ".join(map(literal, escaped))
    return f"read_parquet([{names}], {', '.join(('hive_partitioning = false', *options))})"
