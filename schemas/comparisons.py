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

READING_INPUT_COLUMNS: dict[str, Column] = {
    "static_pressure_bar": column(
        NUMBER, "Gauge pressure on a manometer's low side.", unit="bar", between=(-1, 160)
    ),
    "ambient_pressure_hpa": column(
        NUMBER, "Air pressure around a manometer.", unit="hPa", between=(300, 1200)
    ),
}
READING_COLUMNS: dict[str, Column] = {
    "gas_correction": column(
        NUMBER,
        "Manometers: the weight of the gas in the legs, and the compression of the liquid.",
        unit="as `unit`",
    ),
}
