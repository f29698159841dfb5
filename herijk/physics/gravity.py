"""Local gravity, and what it does to a column of mercury."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats

__all__ = [
    "GRAVITY_SYSTEMS",
    "STANDARD_GRAVITY",
    "GravitySystem",
    "gravity_correction",
    "local_gravity",
]

STANDARD_GRAVITY = 9.80665
"""In m/s²: the gravity under which a millimetre of mercury is defined."""

_FREE_AIR = 3.086e-6
_BOUGUER = 1.118e-6


@dataclass(frozen=True)
class GravitySystem:
    """Gravity at sea level: g45 · (1 − flattening · cos 2φ + second_order · cos² 2φ)."""

    g45: float
    flattening: float
    second_order: float = 5.9e-6


GRAVITY_SYSTEMS: Mapping[str, GravitySystem] = MappingProxyType(
    {
        "international_1890": GravitySystem(9.806650, 0.00259, 0.0),
        "potsdam_1930": GravitySystem(9.806294, 0.0026373),
        "wmo_1950": GravitySystem(9.806160, 0.0026373),
        "grs_1967": GravitySystem(9.806191, 0.0026442),
        "grs_1980": GravitySystem(9.806192, 0.0026442),
        "dataresqc": GravitySystem(9.8062, 0.0026442, -5.8e-6),
    }
)
"""The five systems of KNMI TR-14, Tabel 1, and the formula of the R package dataresqc."""


def local_gravity(
    latitude: ArrayLike,
    elevation_m: ArrayLike,
    system: str = "wmo_1950",
    terrain_m: ArrayLike | None = None,
) -> Floats:
    """Gravity in m/s² at a latitude in degrees and a height above sea level.

    g = g(φ) − 3.086e-6 · H + 1.118e-6 · (H − H′), KNMI TR-14, §2. H′ is `terrain_m`, the mean
    height of the land within 150 km; without it the station stands at that height. Local
    anomalies are left out: they are mostly under 0.0005 m/s², which is 0.05 hPa.

    >>> print(f"{local_gravity(52.1, 3):.5f}")  # De Bilt
    9.81250
    """
    if system not in GRAVITY_SYSTEMS:
        raise ValueError(f"{system!r} is not one of {', '.join(GRAVITY_SYSTEMS)}")
    chosen = GRAVITY_SYSTEMS[system]
    height = np.asarray(elevation_m, dtype=float)
    above_terrain = 0.0 if terrain_m is None else height - np.asarray(terrain_m, dtype=float)
    cosine = np.cos(2 * np.radians(np.asarray(latitude, dtype=float)))
    at_sea_level = chosen.g45 * (1 - chosen.flattening * cosine + chosen.second_order * cosine**2)
    return at_sea_level - _FREE_AIR * height + _BOUGUER * above_terrain


def gravity_correction(column: ArrayLike, gravity: ArrayLike) -> Floats:
    """What to add to a column, already reduced for temperature, to refer it to standard gravity.

    C_g = (g / g_n − 1) · p**, KNMI TR-14, §2. In the unit of `column`; `gravity` is in m/s².

    >>> print(f"{gravity_correction(1000, 9.812545):.3f}")
    0.601
    """
    return (np.asarray(gravity, dtype=float) / STANDARD_GRAVITY - 1) * np.asarray(column, float)
