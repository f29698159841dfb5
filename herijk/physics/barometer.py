"""The terms that take a mercury barometer's reading to a pressure.

Their order is that of KNMI TR-14, §1: index, scale, vacuum and meniscus give the clean column p*;
temperature is corrected on that, and gravity on the result. A correction is always added.
"""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats
from herijk.physics.gravity import STANDARD_GRAVITY, local_gravity
from herijk.physics.units import HPA_PER_MMHG

__all__ = [
    "BRASS_EXPANSION",
    "ENGLISH_SCALE_TEMPERATURE",
    "FORMULAS",
    "MERCURY_EXPANSION",
    "SCALE_EXPANSIONS",
    "arago_residual_gas",
    "dataresqc_pressure",
    "mercury_vapour_pressure",
    "temperature_correction",
    "tilt_correction",
    "vacuum_correction",
]

MERCURY_EXPANSION = 0.0001818
"""By volume, per K."""
BRASS_EXPANSION = 0.0000184
"""By length, per K."""
SCALE_EXPANSIONS: Mapping[str, float] = MappingProxyType(
    {"brass": BRASS_EXPANSION, "steel": 0.0000115, "glass": 0.0000085}
)
"""By length, per K (PTB Prüfregeln 15, §3)."""
ENGLISH_SCALE_TEMPERATURE = (62 - 32) / 1.8
"""In °C: an English brass scale is true at 62 °F."""
FORMULAS = ("wmo_1890", "ptb_1980", "msu_2005", "dataresqc")
"""The names that `temperature_correction` knows."""

_KELVIN = 273.15
_MERCURY = {"wmo_1890": MERCURY_EXPANSION, "ptb_1980": 0.000181, "msu_2005": 0.000181}
_DATARESQC_EXPANSION = 0.000182
_VAPOUR_CELSIUS = np.arange(0.0, 51.0, 10.0)
_VAPOUR_MMHG = np.array([0.0002, 0.0005, 0.0013, 0.0030, 0.0065, 0.0134])


def temperature_correction(
    column: ArrayLike,
    temperature: ArrayLike,
    *,
    cistern_term: float = 0.0,
    reference_temperature: float = 0.0,
    scale_temperature: float | None = None,
    scale_expansion: float = BRASS_EXPANSION,
    formula: str = "wmo_1890",
) -> Floats:
    """What to add to the clean column p* for the temperature T, in °C, of mercury and scale.

    C_T = −[α(T − T0) − β(T − Ts)] / [1 + α(T − T0)] · p* − (α − β)(T − T0) / [1 + α(T − T0)] · Q

    The result and Q, the `cistern_term`, are in the unit of `column`. Q is 0 for a siphon or a
    Fortin barometer. The reports write T0 for two different things, 2 to 3 hPa apart:

    - T0, `reference_temperature`: the whole instrument reads true there (KNMI TR-14, §4 and §5).
    - Ts, `scale_temperature`: the scale alone is true there, and the mercury still goes to 0 °C
      (PTB Prüfregeln 15, eq. 2-13). Without it, Ts is T0.

    `formula` is `wmo_1890` (α = 0.0001818), `ptb_1980` (α = 0.000181), `msu_2005` (the same, and
    no denominator), or `dataresqc`: −0.000182 · (T − T0) · p*, with neither scale nor cistern.
    Valid while the mercury is liquid, from −38 °C.

    >>> print(f"{temperature_correction(1013.0, 20, cistern_term=48):.3f}")
    -3.455
    >>> print(f"{temperature_correction(1000, 12, reference_temperature=12):.3f}")
    0.000
    >>> print(f"{temperature_correction(1000, 12, scale_temperature=12):.3f}")
    -2.177
    """
    if formula not in FORMULAS:
        raise ValueError(f"{formula!r} is not one of {', '.join(FORMULAS)}")
    clean = np.asarray(column, dtype=float)
    cooling = reference_temperature - np.asarray(temperature, dtype=float)
    if formula == "dataresqc":
        return _DATARESQC_EXPANSION * cooling * clean
    mercury = _MERCURY[formula]
    correction = (mercury - scale_expansion) * cooling * (clean + cistern_term)
    if scale_temperature is not None:
        correction = (
            correction + scale_expansion * (reference_temperature - scale_temperature) * clean
        )
    return correction if formula == "msu_2005" else correction / (1 - mercury * cooling)


def dataresqc_pressure(
    millimetres: ArrayLike, temperature: ArrayLike, latitude: ArrayLike, elevation_m: ArrayLike
) -> Floats:
    """Station pressure in hPa as `convert_pressure` of the R package dataresqc gives it.

    p = mm · (1 − 0.000182 · t) · 13595.1 · g · 1e-5, with t in °C. It leaves out the expansion of
    the scale, and so is 0.018 hPa per K too low. Use it to repeat a published series.

    >>> print(f"{dataresqc_pressure(760, 20, 70, 100):.6f}")
    1011.525232
    """
    column = np.asarray(millimetres, dtype=float) * HPA_PER_MMHG
    reduced = column + temperature_correction(column, temperature, formula="dataresqc")
    return reduced * local_gravity(latitude, elevation_m, "dataresqc") / STANDARD_GRAVITY


def arago_residual_gas(
    low_column: ArrayLike,
    high_column: ArrayLike,
    low_level: ArrayLike,
    high_level: ArrayLike,
    tube_top: ArrayLike,
) -> tuple[Floats, Floats]:
    """The pressure of the gas above the mercury, at the low and at the high setting.

    Arago's test (KNMI TR-14, §4): at constant pressure and temperature, read the column L1 with
    the mercury in the closed leg at a low level A1, and L2 with it raised to A2. With A0 the level
    that fills the tube, C1 = (L1 − L2)(A0 − A2) / (A2 − A1) and C2 = C1 + L1 − L2.
    All are in the unit of the scale. NaN unless A1 < A2 < A0.

    >>> [round(float(c), 2) for c in arago_residual_gas(760.0, 759.7, 770, 830, 850)]
    [0.1, 0.4]
    """
    low, high, top = (np.asarray(level, float) for level in (low_level, high_level, tube_top))
    shortening = np.asarray(low_column, dtype=float) - np.asarray(high_column, dtype=float)
    at_low = shortening * (top - high) / np.where((low < high) & (high < top), high - low, np.nan)
    return at_low, at_low + shortening


def vacuum_correction(
    level: ArrayLike,
    residual_gas: float,
    found_at: float,
    tube_top: float,
    temperature: ArrayLike = 20.0,
    found_temperature: float = 20.0,
) -> Floats:
    """What to add for gas above the mercury, when the mercury stands at `level`.

    C = C1 · (A0 − A1) / (A0 − A) · T / T1: the gas law (KNMI TR-14, §4; MSU 2005) for the
    `residual_gas` C1 that Arago's test found at the level A1 and the temperature T1, in °C. All
    else is in the unit of the scale. NaN from `tube_top`, A0, upwards.

    >>> print(f"{vacuum_correction(830, 0.1, found_at=770, tube_top=850):.2f}")
    0.40
    """
    room = tube_top - np.asarray(level, dtype=float)
    warming = (np.asarray(temperature, dtype=float) + _KELVIN) / (found_temperature + _KELVIN)
    return residual_gas * (tube_top - found_at) / np.where(room > 0, room, np.nan) * warming


def tilt_correction(column: ArrayLike, angle_degrees: ArrayLike) -> Floats:
    """What to add to the column of a barometer that hangs out of the vertical.

    C = −l · (1 − cos α), MSU 2005; in the unit of `column`. A tilted barometer reads too high.

    >>> print(f"{tilt_correction(760, 55 / 60 + 46 / 3600):.3f}")
    -0.100
    """
    half = np.radians(np.asarray(angle_degrees, dtype=float)) / 2
    return -2 * np.asarray(column, dtype=float) * np.sin(half) ** 2


def mercury_vapour_pressure(temperature: ArrayLike) -> Floats:
    """The pressure in hPa of saturated mercury vapour, from 0 to 50 °C; NaN outside.

    MSU 2005, table 1, interpolated in the logarithm. It matters only for a primary standard.

    >>> print(f"{mercury_vapour_pressure(20):.4f}")
    0.0017
    """
    celsius = np.asarray(temperature, dtype=float)
    logarithm = np.interp(celsius, _VAPOUR_CELSIUS, np.log(_VAPOUR_MMHG), np.nan, np.nan)
    return np.exp(logarithm) * HPA_PER_MMHG
