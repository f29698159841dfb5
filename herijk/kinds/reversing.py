"""Reversing thermometers. Their water temperatures come from `herijk.casts`, not from readings."""

import numpy as np

from herijk.flags import Flags
from herijk.flags.thermometers import NO_AUXILIARY_READING
from herijk.kinds import thermometer
from herijk.kinds.contract import Constant, Corrected, Kind, Readings, Setup


def _correct(readings: Readings, setup: Setup) -> Corrected:
    flags = Flags(len(readings.time))
    flags.add(NO_AUXILIARY_READING)
    value, nothing = thermometer.in_celsius(readings, flags), np.full(flags.size, np.nan)
    corrections = dict.fromkeys(("zero_correction", "scale_correction"), nothing)
    return Corrected(readings.raw_unit or "degC", value, corrections, nothing, flags)


_CONSTANTS = (
    Constant("v0", synonyms=("vo", "v_0")),
    Constant("k"),
    thermometer.DIVISION,
    thermometer.TEMPERATURE_SCALE,
)

KINDS = (
    Kind("reversing_protected", "degC", _correct, _CONSTANTS),
    Kind(
        "reversing_unprotected",
        "degC",
        _correct,
        (*_CONSTANTS, Constant("q", synonyms=("q_factor",))),
    ),
)
