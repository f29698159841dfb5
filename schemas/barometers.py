"""The columns that barometers add to `instruments` and `readings`, and the audit's tables."""

from schemas.declare import NUMBER, TEXT, Column, column

CONSTRUCTIONS = ("siphon", "fortin", "fixed_cistern", "aneroid", "electronic")


def _size(description: str, unit: str, low: float, high: float) -> Column:
    return column(NUMBER, description, unit=unit, between=(low, high))


INSTRUMENT_COLUMNS: dict[str, Column] = {
    "construction": column(TEXT, "How a barometer is built.", one_of=CONSTRUCTIONS),
    "formula": column(
        TEXT,
        "This barometer's temperature reduction, if not that of the settings.",
        one_of=("wmo_1890", "ptb_1980", "msu_2005", "dataresqc"),
    ),
    "reference_temperature": _size(
        "At which the whole barometer, mercury and all, reads true.", "degC", -10, 40
    ),
    "scale_temperature": _size("At which the scale alone is true.", "degC", -10, 40),
    "scale_material": column(
        TEXT, "What the scale is made of; brass by default.", one_of=("brass", "steel", "glass")
    ),
    "scale_expansion": _size("Linear expansion of a scale of another material.", "1/K", 0, 1e-4),
    "bore_mm": _size("Inner diameter of the tube where it is read.", "mm", 0.5, 200),
    "usual_meniscus_mm": _size(
        "The usual meniscus. A cistern barometer's zero allows for this one.", "mm", 0, 2
    ),
    "cistern_term": _size("Q of a fixed-cistern barometer.", "hPa", 0, 300),
    "volume_over_area_mm": _size("V/A of a fixed cistern, as on the maker's plate.", "mm", 1, 250),
    "cistern_area_mm2": _size("The free surface of mercury in a fixed cistern.", "mm2", 10, 1e6),
    "mercury_volume_mm3": _size("All the mercury in the barometer.", "mm3", 1e3, 1e7),
    "tube_volume_mm3": _size("The mercury in the tube, above the cistern.", "mm3", 0, 1e7),
    "constriction_volume_mm3": _size("What a narrowed part takes from the tube.", "mm3", 0, 1e7),
    "tail_volume_mm3": _size("The glass that dips into the cistern.", "mm3", 0, 1e6),
    "cistern_expansion": _size("Linear expansion of the cistern.", "1/K", 0, 1e-4),
    "glass_expansion": _size("Linear expansion of the tube.", "1/K", 0, 1e-4),
    "residual_gas": _size("Pressure of the gas above the mercury, by Arago's test.", "hPa", 0, 50),
    "residual_gas_at": _size("The reading at which `residual_gas` was found.", "hPa", 0, 1200),
    "tube_top": _size("The reading at which mercury would fill the tube.", "hPa", 0, 2000),
}

READING_INPUT_COLUMNS: dict[str, Column] = {
    "meniscus_mm": _size("Height of the meniscus in the closed tube.", "mm", 0, 5),
    "lower_meniscus_mm": _size("Height of the meniscus in a siphon's open leg.", "mm", 0, 5),
    "reduced_to": _size("The temperature that the reading is already reduced to.", "degC", -10, 40),
}

READING_COLUMNS: dict[str, Column] = {
    "meniscus_correction": column(
        NUMBER, "For capillary depression, where the meniscus was measured.", unit="hPa"
    ),
    "vacuum_correction": column(NUMBER, "For gas above the mercury.", unit="hPa"),
    "temperature_correction": column(
        NUMBER, "For the expansion of liquid, scale and cistern.", unit="hPa"
    ),
    "gravity_correction": column(NUMBER, "From local to standard gravity.", unit="hPa"),
    "sea_level_pressure": column(
        NUMBER, "`corrected_value` at sea level; needs `air_temperature` and a height.", unit="hPa"
    ),
}
