"""Errata: recorded repairs of cells in other files."""

import pandas as pd
import pandera.pandas as pa

from schemas.declare import INTEGER, TEXT, column, provenance, table

_LINES = (1, 10**12)
_COLUMNS = (1, 16384)


def _has(rows: pd.DataFrame, *names: str) -> pd.Series:
    """Whether any of these columns, which a file may leave out, is filled."""
    return rows.reindex(columns=list(names)).notna().any(axis="columns")


def _moves_away(rows: pd.DataFrame) -> pd.Series:
    away = pd.Series(False, index=rows.index)
    for axis in ("line", "column"):
        if f"to_{axis}" in rows:
            away |= (rows[f"to_{axis}"] != rows[f"cell_{axis}"]).fillna(False).astype(bool)
    return away


def _is(rows: pd.DataFrame, action: str) -> pd.Series:
    return (rows["action"] == action).fillna(False).astype(bool)


ERRATA = table(
    "errata",
    "Recorded repairs of cells in other files, each with its evidence.",
    {
        "file": column(TEXT, "The source that is repaired: `path` in `sources`.", required=True),
        "cell_line": column(INTEGER, "The cell's line there.", required=True, between=_LINES),
        "cell_column": column(
            INTEGER, "The cell's column, counted from 1.", required=True, between=_COLUMNS
        ),
        "old": column(TEXT, "What the cell holds in the file; null if it is empty."),
        "action": column(
            TEXT, "What is done to it.", required=True, one_of=("replace", "move", "drop")
        ),
        "new": column(TEXT, "The text that takes the place of `old`."),
        "to_line": column(INTEGER, "Where it moves; null for the same line.", between=_LINES),
        "to_column": column(INTEGER, "Where it moves; null for the same column.", between=_COLUMNS),
        "to_old": column(TEXT, "What the cell it moves to holds, and keeps."),
        "evidence": column(TEXT, "Why the repair is right.", required=True),
        "labelled_by": column(TEXT, "Who or what judged so; `model` for a language model."),
        **provenance(),
    },
    checks=[
        pa.Check(
            lambda rows: _is(rows, "move") | ~_has(rows, "to_line", "to_column", "to_old"),
            name="destination_without_move",
            error='Only a move has a destination. Write the action "move", or empty every to_.',
        ),
        pa.Check(
            lambda rows: ~_is(rows, "move") | _moves_away(rows),
            name="move_without_destination",
            error="A move needs a to_line or a to_column that differs from the cell's own.",
        ),
        pa.Check(
            lambda rows: _is(rows, "replace") | _has(rows, "old"),
            name="erratum_without_old",
            error="Write the cell's present text under old: there is nothing to move or drop.",
        ),
        pa.Check(
            lambda rows: ~_is(rows, "replace") | _has(rows, "new"),
            name="replace_without_new",
            error='Write the right text under new, or use the action "drop" to remove the cell.',
        ),
        pa.Check(
            lambda rows: ~_is(rows, "drop") | ~_has(rows, "new"),
            name="drop_with_new",
            error='A dropped cell gets no new text. Empty new, or use the action "replace".',
        ),
    ],
)

INPUTS = OUTPUTS = (ERRATA,)
