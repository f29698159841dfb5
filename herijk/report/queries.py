"""Ways to take a bounded number of rows from the database."""

from collections import defaultdict, namedtuple
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection as Database

SYNTHETIC = "(SELECT source_id FROM sources WHERE path ILIKE '%synthetic%')"
SYNTHETIC_INSTRUMENTS = f"""(
    SELECT instrument_id FROM instruments WHERE source_id IN {SYNTHETIC} OR maker = 'synthetic'
    UNION SELECT instrument_id FROM calibrations WHERE source_id IN {SYNTHETIC}
)"""
INSTRUMENTS = """(
    SELECT instrument_id FROM instruments UNION SELECT instrument_id FROM deployments
    UNION SELECT instrument_id FROM series_months WHERE instrument_id IS NOT NULL
)"""
"""Also those that only a deployment or a reading names."""
SYNTHETIC_STATIONS = f"""(
    SELECT station_id FROM stations WHERE source_id IN {SYNTHETIC} OR name ILIKE 'synthetic %'
    UNION SELECT station_id FROM deployments WHERE source_id IN {SYNTHETIC}
    UNION SELECT station_id FROM series_months
          WHERE source_id IN {SYNTHETIC} AND station_id IS NOT NULL
)"""


@dataclass(frozen=True)
class Listing:
    """The first rows of a list that has `total` in all."""

    rows: Sequence[Any]
    total: int


@dataclass(frozen=True)
class Grouped:
    """Rows by instrument or station. The page gets the names of the `fields` only once."""

    fields: list[str]
    rows: dict[str, list[tuple]]
    totals: dict[str, int]

    def of(self, key: str) -> tuple[int, list[tuple]]:
        """How many rows there are, and those that were kept."""
        return self.totals.get(key, 0), self.rows.get(key, [])


def records(db: Database, query: str, *parameters: Any) -> list[Any]:
    """Rows whose columns are attributes."""
    found = db.execute(query, parameters)
    record = namedtuple("record", [column[0] for column in found.description])  # type: ignore[misc]
    return list(map(record._make, found.fetchall()))


def listing(db: Database, query: str, order: str, most: int) -> Listing:
    """The first `most` rows of `query`."""
    rows = records(
        db, f"SELECT *, count(*) OVER () AS total FROM ({query}) ORDER BY {order} LIMIT {most}"
    )
    return Listing(rows, rows[0].total if rows else 0)


def grouped(db: Database, query: str, order: str, keys: list[str], most: int) -> Grouped:
    """The first `most` rows for each of `keys`, by the first column of `query`, named `key`."""
    if not keys:
        return Grouped([], {}, {})
    found = db.execute(
        f"""
        SELECT count(*) OVER (PARTITION BY key), * FROM ({query})
        WHERE key IN (SELECT unnest($1::VARCHAR[]))
        QUALIFY row_number() OVER (PARTITION BY key ORDER BY {order}) <= {most}
        ORDER BY key, {order}
        """,
        [keys],
    )
    fields = [column[0] for column in found.description[2:]]
    rows, totals = defaultdict(list), {}
    for row in found.fetchall():
        totals[row[1]] = row[0]
        rows[row[1]].append(row[2:])
    return Grouped(fields, rows, totals)


def day(column: str) -> str:
    """SQL for a date or time as YYYY-MM-DD."""
    return f"strftime({column}, '%Y-%m-%d')"


def grounds(reason: str) -> str:
    """SQL for a verdict's reason, less the outcome before its colon."""
    rest = f"regexp_replace({reason}, '^[^:]*: ', '')"
    return f"upper(left({rest}, 1)) || substr({rest}, 2)"


def as_known(column: str) -> str:
    """SQL for a date cut to its `date_precision`."""
    length = "CASE date_precision WHEN 'year' THEN 4 WHEN 'month' THEN 7 ELSE 10 END"
    return f"left({day(column)}, {length})"
