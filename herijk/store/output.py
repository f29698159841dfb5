"""Open a published output."""

from pathlib import Path

import duckdb

from herijk.errors import HerijkError
from herijk.settings import Settings

DATABASE = "herijk.duckdb"
FORMAT_VERSION = 1


def open_output(out: Path) -> duckdb.DuckDBPyConnection:
    """A read-only connection to the database in the output folder `out`."""
    path = out / DATABASE
    if not path.is_file():
        raise HerijkError(f"There is no output in {out}. Run `herijk run` first, or give --out.")
    return duckdb.connect(path, read_only=True)


def settings_of(db: duckdb.DuckDBPyConnection) -> Settings:
    """The settings that an output was made with."""
    (text,) = db.sql("SELECT value FROM metadata WHERE name = 'settings'").fetchall()[0]
    return Settings.model_validate_json(text)
