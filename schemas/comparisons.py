"""Manometers, and comparisons with a standard."""

from schemas.declare import Column

INSTRUMENT_COLUMNS: dict[str, Column] = {}
