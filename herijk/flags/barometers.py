"""Flags of barometers."""

from herijk.flags.marks import Flag

# What a file says, or leaves open, about its own pressures.
TEMPERATURE_REDUCED = Flag(
    "temperature_reduced", "The raw value is already reduced for temperature, and is not again."
)
GRAVITY_REDUCED = Flag(
    "gravity_reduced", "The raw value is already reduced to standard gravity, and is not again."
)
ALREADY_CALIBRATED = Flag(
    "already_calibrated", "The file says that its values hold the instrument's own corrections."
)
REDUCTION_UNKNOWN = Flag(
    "reduction_unknown",
    "The file neither keeps the original reading nor says whether it is reduced, so there is no"
    " corrected value. Set `temperature_reduced` and `gravity_reduced` for the file.",
)
PTC_UNSTATED = Flag(
    "ptc_unstated",
    "The file does not say PTC. Its original is taken as not reduced for temperature.",
)
PGC_UNSTATED = Flag(
    "pgc_unstated", "The file does not say PGC. Its original is taken as not reduced for gravity."
)
PUBLISHED_PTC_YES = Flag(
    "published_ptc_yes", "The file says that `published_value` has its temperature correction."
)
PUBLISHED_PGC_YES = Flag(
    "published_pgc_yes", "The file says that `published_value` has its gravity correction."
)
PUBLISHED_PTC_NO = Flag(
    "published_ptc_no", "The file says that `published_value` has no temperature correction."
)
PUBLISHED_PGC_NO = Flag(
    "published_pgc_no", "The file says that `published_value` has no gravity correction."
)
PUBLISHED_UNIT_MISSTATED = Flag(
    "published_unit_misstated",
    "The file's value cannot be in its stated unit. `published_value` takes it in the unit that"
    " the original reading bears out.",
)
ORIGINAL_UNREADABLE = Flag(
    "original_unreadable", "The row's `orig` or `atb` is not a number with a unit, and is not used."
)
PUBLISHER_DOUBTS = Flag("publisher_doubts", "The file's own quality control marks this value.")

# What a reduction lacks, or had to assume.
NO_ATTACHED_TEMPERATURE = Flag(
    "no_attached_temperature", "The mercury's temperature is not known, so it cannot be reduced."
)
IMPOSSIBLE_TEMPERATURE = Flag(
    "impossible_temperature",
    "The attached or air temperature cannot be right, or its series is plainly in Fahrenheit and"
    " does not say so. It is not used.",
)
NO_POSITION = Flag(
    "no_position", "The station has no gravity, nor both latitude and height to work it out."
)
ASSUMED_TEMPERATURE = Flag(
    "assumed_temperature", "A setting stands in for the attached temperature."
)
ASSUMED_POSITION = Flag("assumed_position", "A setting stands in for the latitude or the height.")
GENERIC_BAROMETER = Flag(
    "generic_barometer",
    "The barometer's construction is not known: it is reduced as mercury with a brass scale and"
    " no cistern term.",
)
BAROMETER_INCOMPLETE = Flag(
    "barometer_incomplete",
    "The register lacks a constant that the reduction needs, or gives two that disagree: see"
    " `findings`.",
)
MENISCUS_UNUSABLE = Flag(
    "meniscus_unusable",
    "A meniscus height is given but not used: it is over 2 mm, the bore is unknown or under 6 mm,"
    " or a siphon's other leg is missing.",
)

# What the pressure itself shows.
IMPOSSIBLE_PRESSURE = Flag(
    "impossible_pressure",
    "No air pressure at this height can have this value, or a manometer shows less than a vacuum or"
    " over 20 m of scale. It is not corrected.",
)
UNLIKELY_PRESSURE = Flag(
    "unlikely_pressure",
    "Extreme for this height: check the value, the height, and whether it is already at sea level.",
)
DIFFERS_FROM_PUBLISHED = Flag(
    "differs_from_published",
    "Over 1 hPa from `published_value`, and no term that the file leaves out accounts for it: see"
    " `reduction_audit`.",
)
AMBIGUOUS_UNIT = Flag(
    "ambiguous_unit", "No unit is stated, and the value could be hPa or mm. It is not corrected."
)
ROUGH_SEA_LEVEL = Flag(
    "rough_sea_level", "The station is above 500 m, where `sea_level_pressure` is only a guide."
)
