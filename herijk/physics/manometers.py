"""Liquid manometers, after PTB-Prüfregel 15 (1980), §2–5.

Lengths are in mm, temperatures in °C, pressures in hPa, densities in kg/m³ and gravity in m/s².
A manometer shows a difference: `ambient_pressure` plus `static_pressure` lies on its low side,
or a vacuum if it is `absolute`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats
from herijk.physics.densities import (
    MERCURY_COMPRESSIBILITY,
    WATER_COMPRESSIBILITY,
    Gas,
    GasMethod,
    gas_density,
    water_density,
)

__all__ = [
    "MERCURY",
    "WATER",
    "Liquid",
    "column_length",
    "diving_bell_pressure",
    "height_correction",
    "manometer_pressure",
    "other_liquid",
]

_HPA_PER_UNIT_COLUMN = 1e-5  # mm · kg/m³ · m/s², in hPa
_SINKING_SHARE = {"u_tube": 0.5, "cistern": 0.0}


@dataclass(frozen=True)
class Liquid:
    """What a manometer is filled with."""

    density: Callable[[Floats], Floats]
    """At one atmosphere, from the temperature."""
    compressibility: float = 0.0
    """Per hPa."""
    light_column: float = 0.0
    """The pressure up to which the column's own weight is taken not to compress it (PTB §5.2)."""
    holds_vacuum: bool = True


def other_liquid(density: float, expansion: float, temperature: float = 20.0) -> Liquid:
    """An oil or alcohol, from its density at `temperature` and its cubic expansion per K.

    >>> round(float(other_liquid(800, 1e-3).density(np.array(30.0))), 1)
    792.1
    """
    return Liquid(lambda t: density / (1 + expansion * (t - temperature)))


MERCURY = Liquid(other_liquid(13595.1, 1.81e-4, 0.0).density, MERCURY_COMPRESSIBILITY, 3000.0)
"""As in PTB eq. 2-13 and Tabelle 6: 16 parts per million above Tabelle 2 at room temperature."""
WATER = Liquid(water_density, WATER_COMPRESSIBILITY, 200.0, holds_vacuum=False)


def column_length(
    reading: ArrayLike,
    temperature: ArrayLike,
    expansion: float,
    *,
    scale_temperature: float = 20.0,
    inclination: float = 90.0,
    compressibility: float = 0.0,
    static_pressure: ArrayLike = 0.0,
) -> Floats:
    """The vertical distance between the menisci, from a reading in mm.

    h = l · (1 + α(t − t_B) − χ·p/3) · sin β (PTB eq. 2-12, §5.4 and §8.2.4). The scale expands by
    α per K and is true at `scale_temperature`. Its `compressibility` χ, per hPa, counts if it
    hangs inside a pressure vessel. `inclination` β is in degrees from the horizontal.

    >>> round(float(column_length(100.5, 22.2, 11.5e-6, inclination=30)), 4)
    50.2513
    """
    stretch = expansion * np.subtract(temperature, scale_temperature)
    squeeze = np.multiply(compressibility / 3, static_pressure)
    return np.multiply(reading, 1 + stretch - squeeze) * np.sin(np.radians(inclination))


def manometer_pressure(
    length: ArrayLike,
    temperature: ArrayLike,
    gravity: ArrayLike,
    *,
    liquid: Liquid = MERCURY,
    shape: Literal["u_tube", "cistern"] = "u_tube",
    absolute: bool = False,
    ambient_pressure: ArrayLike = 1013.25,
    static_pressure: ArrayLike = 0.0,
    gas: Gas = "air",
    gas_method: GasMethod = "nearest",
    height: ArrayLike = 0.0,
) -> Floats:
    """The absolute, gauge or differential pressure that a column of `length` balances.

    p₁ − p₂ = g·h·ρ − g·a·ρ₁ − g·b·ρ₂ + g·c·(ρ₁ − ρ₂) (PTB eq. 2-1). The pressed meniscus sinks by
    a and the other rises by b: half of h each in a U-tube, and a = 0 in a cistern. Float types and
    micromanometers have one of these two shapes; an inclined tube is a cistern. ρ₁ and ρ₂ are the
    gas densities on the two sides. The result holds `height` c below the level at which the liquid
    rests. A negative length means that the connections were swapped. Valid from 0 to 40 °C and to
    150 bar.

    >>> length = column_length(750.3, 23.3, 11.5e-6)
    >>> at_80_bar = {"ambient_pressure": 1000, "static_pressure": 80_000}
    >>> pressure = manometer_pressure(length, 23.3, 9.8125, liquid=WATER, height=50, **at_80_bar)
    >>> round(float(pressure), 3)  # PTB §8.2.5
    66.611
    """
    if shape not in _SINKING_SHARE:
        raise ValueError(f"shape must be one of {', '.join(_SINKING_SHARE)}, not {shape!r}")
    if absolute and not liquid.holds_vacuum:
        raise ValueError("This liquid evaporates into a vacuum: it cannot show absolute pressure.")
    t = np.asarray(temperature, dtype=float)
    static = np.asarray(0.0 if absolute else static_pressure, dtype=float)
    low = static if absolute else static + np.asarray(ambient_pressure, dtype=float)
    weight = np.multiply(length, gravity) * _HPA_PER_UNIT_COLUMN

    rough = weight * liquid.density(t)
    mean_pressure = static + np.where(np.abs(rough) > liquid.light_column, rough / 2, 0.0)
    column = rough * (1 + liquid.compressibility * mean_pressure)

    # Both sides take the same table entry, or the step between two entries would pass for weight.
    per_hpa = _gas_density_per_hpa(t, low + column / 2, gas, gas_method)
    pressed, other = low + np.maximum(column, 0), low + np.minimum(column, 0)
    share = _SINKING_SHARE[shape]
    difference = column - weight * per_hpa * (share * pressed + (1 - share) * other)
    return difference * (1 + np.multiply(gravity, height) * per_hpa * _HPA_PER_UNIT_COLUMN)


def height_correction(
    pressure: ArrayLike,
    height: ArrayLike,
    temperature: ArrayLike,
    gravity: ArrayLike,
    *,
    low_pressure: ArrayLike = 0.0,
    gas: Gas = "air",
) -> Floats:
    """What to add to a pressure to have it `height` lower down.

    g·c·(ρ₁ − ρ₂) (PTB eq. 2-2). `low_pressure` is the absolute pressure that `pressure` is counted
    from: 0 for an absolute pressure, the ambient one for a gauge pressure.

    >>> round(float(height_correction(1013.25, 8460, 20, 9.80665)), 2)  # PTB §5.1
    1.0
    """
    difference = np.asarray(pressure, dtype=float)
    per_hpa = _gas_density_per_hpa(
        temperature, np.add(low_pressure, difference / 2), gas, "nearest"
    )
    return difference * np.multiply(gravity, height) * per_hpa * _HPA_PER_UNIT_COLUMN


def diving_bell_pressure(
    mass: ArrayLike,
    area: ArrayLike,
    temperature: ArrayLike,
    gravity: ArrayLike,
    *,
    expansion: float,
    area_temperature: float = 20.0,
    weights_density: float = 8400.0,
) -> Floats:
    """The gauge pressure under a diving bell that carries `mass` kg, up to about 20 hPa.

    p = g·m / (A·(1 + 2α(t − t_B))) · (1 − 1.2 / ρ_m) (PTB §5.6). `area` is the effective one in
    m² at `area_temperature`, times the maker's factor for this pressure if there is one. The last
    factor is the buoyancy of the weights. Add `height_correction` for another level.

    >>> pressure = diving_bell_pressure(2.3451, 0.019974, 23.2, 9.8074, expansion=18.4e-6)
    >>> round(float(pressure), 4)  # PTB §8.2.3, without its 0.03 Pa for height
    11.5116
    """
    warm_area = np.multiply(area, 1 + 2 * expansion * np.subtract(temperature, area_temperature))
    return np.multiply(mass, gravity) / warm_area * (1 - 1.2 / weights_density) / 100


def _gas_density_per_hpa(
    temperature: ArrayLike, pressure: ArrayLike, gas: Gas, method: GasMethod
) -> Floats:
    # Any pressure in the first table column gives the same ratio, and a vacuum would give 0/0.
    at = np.maximum(pressure, 1.0)
    return gas_density(temperature, at, gas, method) / at
