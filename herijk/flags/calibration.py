"""Flags from an instrument's calibration history."""

from herijk.flags.marks import Flag

EXTRAPOLATED = Flag(
    "extrapolated", "Outside the calibrated dates: the nearest calibration is held."
)
OUT_OF_RANGE = Flag("out_of_range", "Outside the calibrated points: the nearest one is held.")
REJECTED_INSTRUMENT = Flag(
    "rejected_instrument", "The instrument was, or should have been, rejected."
)
