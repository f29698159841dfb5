"""Manometers, and comparisons with a standard."""

from schemas.declare import NUMBER, Column, column

INSTRUMENT_COLUMNS: dict[str, Column] = {
    "tolerance": column(
        NUMBER,
        "The largest correction with which it passes. Overrides the limit of its kind.",
        unit="degC or hPa",
        between=(0, float("inf")),
    ),
}
