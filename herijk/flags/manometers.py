"""Flags of manometers and comparisons."""

from herijk.flags.marks import Flag

MANOMETER_INCOMPLETE = Flag(
    "manometer_incomplete",
    "The register does not say enough to turn this manometer's reading into a pressure: see"
    " `findings`.",
)
NO_STATIC_PRESSURE = Flag(
    "no_static_pressure",
    "Neither the row nor the register gives the static pressure of this differential manometer.",
)
ASSUMED_AMBIENT = Flag(
    "assumed_ambient", "The standard atmosphere stands in for the air pressure at the manometer."
)
ASSUMED_MENISCUS = Flag(
    "assumed_meniscus", "Neither the row nor the register gives the meniscus: 0.8 mm is taken."
)
OUTSIDE_DENSITY_TABLES = Flag(
    "outside_density_tables", "The manometer was below 0 or above 40 °C: densities are extended."
)

TAKEN_AS_TRUE = Flag(
    "taken_as_true", "The archive has no correction for this standard, so none is applied."
)
UNLIKE_INSTRUMENTS = Flag(
    "unlike_instruments",
    "The instrument and the standard do not measure the same thing, such as absolute and gauge"
    " pressure. The row is not used.",
)
GROSS_ERROR = Flag(
    "gross_error",
    "The instrument is too far from the standard for a calibration: probably a wrong unit or a"
    " slip of the pen. The row is not used.",
)
COPIED_ROW = Flag("copied_row", "Another comparisons file has this very row. It counts once.")
