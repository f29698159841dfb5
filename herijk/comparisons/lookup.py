"""Find a comparison in the published database."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from herijk.errors import HerijkError
from herijk.notation import written_date

Row = Mapping[str, Any]


def select(db: DuckDBPyConnection, query: str, parameters: Sequence[Any] = ()) -> list[Row]:
    """The rows of a query that starts at its FROM."""
    found = db.execute(f"SELECT * {query}", parameters)
    names = [column[0] for column in found.description]
    return [dict(zip(names, row, strict=True)) for row in found.fetchall()]


def choose(
    db: DuckDBPyConnection, instrument_id: str, on: str | None, lab: str | None
) -> tuple[Row, list[Row]]:
    """The comparison that is asked for, and the instrument's others."""
    every = select(
        db,
        "FROM comparison_results WHERE instrument_id = ? ORDER BY calibrated_on, lab",
        [instrument_id],
    )
    if not every:
        raise HerijkError(_why_none(db, instrument_id))
    fitting = [
        row
        for row in every
        if row["calibrated_on"].isoformat().startswith(on or "") and lab in (None, row["lab"])
    ]
    if not fitting:
        raise HerijkError(f"{instrument_id} has no such comparison. It has: {listed(every)}.")
    return fitting[-1], [row for row in every if row is not fitting[-1]]


def _why_none(db: DuckDBPyConnection, instrument_id: str) -> str:
    faults = select(
        db,
        "FROM findings WHERE instrument_id = ? AND kind = 'comparison_unusable' ORDER BY ALL",
        [instrument_id],
    )
    if faults:
        return f"No comparison of {instrument_id} could be worked out. {faults[-1]['message']}"
    compared = select(db, "FROM (SELECT DISTINCT instrument_id FROM comparison_results ORDER BY 1)")
    names = [row["instrument_id"] for row in compared]
    if select(db, "FROM instruments WHERE instrument_id = ?", [instrument_id]):
        start = (
            f"{instrument_id} was not tested against a standard; `herijk explain` has its history."
        )
    else:
        start = f'There is no instrument "{instrument_id}".'
    if not names:
        return f"{start} This output has no comparisons."
    nearest = difflib.get_close_matches(instrument_id, names, n=6, cutoff=0)
    return f"{start} Instruments with a certificate include {', '.join(sorted(nearest))}."


def listed(results: Sequence[Row]) -> str:
    """Comparisons by date and laboratory, as the options of `herijk certificate` take them."""
    return ", ".join(
        written_date(row["calibrated_on"], row["date_precision"])
        + (f" ({row['lab']})" if row["lab"] else "")
        for row in results
    )
