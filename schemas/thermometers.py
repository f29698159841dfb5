"""The columns that thermometers add to `instruments` and `readings`."""

from schemas.declare import Column

INSTRUMENT_COLUMNS: dict[str, Column] = {}
READING_INPUT_COLUMNS: dict[str, Column] = {}
READING_COLUMNS: dict[str, Column] = {}
