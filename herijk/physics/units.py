"""Units of temperature and pressure, old and new."""

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats

HPA_PER_MMHG = 13595.1 * 9.80665e-5

_CELSIUS = {"degC": (0.0, 1.0), "degF": (32.0, 5 / 9), "degRe": (0.0, 1.25), "K": (273.15, 1.0)}
_MILLIMETRES = {
    "mmHg": 1.0,
    "inHg": 25.4,
    "english_line": 25.4 / 12,
    "paris_inch": 27.07,
    "paris_line": 27.07 / 12,
    "rijnland_inch": 26.2,
    "rijnland_line": 26.2 / 12,
    "swedish_inch": 29.69,
    "swedish_line": 2.969,
}
_HECTOPASCALS = {
    "hPa": 1.0,
    "mbar": 1.0,
    "Pa": 0.01,
    "kPa": 10.0,
    "bar": 1000.0,
    "mmH2O": 0.0980665,
} | {name: length * HPA_PER_MMHG for name, length in _MILLIMETRES.items()}

TEMPERATURE_UNITS = tuple(_CELSIUS)
PRESSURE_UNITS = tuple(_HECTOPASCALS)
UNITS = (*TEMPERATURE_UNITS, "ohm", *PRESSURE_UNITS)

_SPELLINGS = {name.lower(): name for name in UNITS} | {
    "c": "degC", "°c": "degC", "celsius": "degC", "f": "degF", "°f": "degF", "fahrenheit": "degF",
    "r": "degRe", "°r": "degRe", "re": "degRe", "°re": "degRe", "°ré": "degRe", "reaumur": "degRe",
    "ω": "ohm", "ohms": "ohm", "mb": "mbar", "mm": "mmHg", "torr": "mmHg", "in": "inHg",
}  # fmt: skip


def canonical_unit(text: str) -> str | None:
    """The name in `UNITS` of a unit as people write it, or None if it is not one."""
    return _SPELLINGS.get("".join(text.split()).lower())


def celsius(value: ArrayLike, unit: str) -> Floats:
    """A temperature in °C."""
    zero, degree = _CELSIUS[unit]
    return (np.asarray(value, dtype=float) - zero) * degree


def celsius_difference(value: ArrayLike, unit: str) -> Floats:
    """A difference of temperature in K."""
    return np.asarray(value, dtype=float) * _CELSIUS[unit][1]


def hectopascals(value: ArrayLike, unit: str) -> Floats:
    """A pressure in hPa. A length is taken as mercury at 0 °C under standard gravity."""
    return np.asarray(value, dtype=float) * _HECTOPASCALS[unit]
