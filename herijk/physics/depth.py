"""Depth from an unprotected reversing thermometer, after Otto (1969), KNMI V-221 §14–20."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats
from herijk.physics.gravity import STANDARD_GRAVITY

__all__ = [
    "STANDARD_OCEAN",
    "WaterColumn",
    "gravity_term",
    "mean_density",
    "sea_pressure",
    "thermometric_depth",
]

DEEPEST = 11_000.0
"""No sea is deeper, in m."""

_GRID = np.linspace(0.0, DEEPEST, 2201)
# Mean density changes by 0.2 % per 1000 m, so each round gains about two digits.
_ROUNDS = 5


@dataclass(frozen=True)
class WaterColumn:
    """Temperature in situ (°C) and practical salinity at increasing depths (m).

    They are linear between the depths, and held above the first and below the last.
    """

    depth: tuple[float, ...]
    temperature: tuple[float, ...]
    salinity: tuple[float, ...]

    def __post_init__(self) -> None:
        for name in ("depth", "temperature", "salinity"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
        if not 0 < len(self.depth) == len(self.temperature) == len(self.salinity):
            raise ValueError("Give one temperature and one salinity for each depth.")
        if not np.all(np.diff(self.depth) > 0):
            raise ValueError("The depths must increase.")


STANDARD_OCEAN = WaterColumn((0.0,), (0.0,), (35.0,))
"""The oceanographer's standard ocean: 0 °C and salinity 35 all the way down."""


def mean_density(depth: ArrayLike, water: WaterColumn = STANDARD_OCEAN) -> Floats:
    """The mean density in situ, in kg/m³, of the water above `depth` in m.

    ρm = ∫ρ dz / D (V-221 §14 and §19), with ρ from TEOS-10, for 0 to 11,000 m.

    >>> mean_density([0, 4000]).round(1).tolist()
    [1028.1, 1037.5]
    """
    return np.interp(np.asarray(depth, dtype=float), _GRID, _mean_densities(water))


def gravity_term(depth: ArrayLike, latitude: ArrayLike) -> Floats:
    """What to add, in m, to a thermometric `depth` for gravity at that depth and `latitude`.

    C = 2.64e-3·D·cos 2φ − 1.13e-7·D², Hamaker's term in V-221 §14.

    >>> float(gravity_term(4000, latitude=0).round(2))
    8.75
    """
    depth = np.asarray(depth, dtype=float)
    return (
        2.64e-3 * depth * np.cos(2 * np.radians(np.asarray(latitude, float))) - 1.13e-7 * depth**2
    )


def thermometric_depth(
    excess: ArrayLike, q: ArrayLike, latitude: ArrayLike, water: WaterColumn = STANDARD_OCEAN
) -> Floats:
    """The depth in m at which an unprotected thermometer reads `excess` K above the water.

    D = 10·(Tu − Tw)/(ρm·Q) + C (V-221 §14), with ρm in g/cm³ and `q` in K per kg/cm². The mean
    density and the gravity term C depend on D, which is found by iteration, for 0 to 11,000 m.

    >>> float(thermometric_depth(10.0, q=0.1, latitude=45).round(1))
    970.4
    """
    load = 10_000 * np.asarray(excess, dtype=float) / np.asarray(q, dtype=float)  # kg/m²
    depth = load / 1030
    for _ in range(_ROUNDS):
        depth = load / mean_density(depth, water) + gravity_term(depth, latitude)
    return depth


def sea_pressure(
    depth: ArrayLike, latitude: ArrayLike, water: WaterColumn = STANDARD_OCEAN
) -> Floats:
    """The pressure of the water alone, in dbar, at `depth` in m.

    p = g₀·ρm·(D − C): the relation of `thermometric_depth`, the other way round.

    >>> float(sea_pressure(thermometric_depth(10.0, 0.1, 45), 45).round(3))
    980.665
    """
    head = np.asarray(depth, dtype=float) - gravity_term(depth, latitude)
    return STANDARD_GRAVITY * mean_density(depth, water) * head / 10_000


@lru_cache(maxsize=256)
def _mean_densities(water: WaterColumn) -> Floats:
    import gsw

    salinity = gsw.SR_from_SP(np.interp(_GRID, water.depth, water.salinity))
    temperature = np.interp(_GRID, water.depth, water.temperature)
    pressure = _GRID
    for _ in range(3):
        density = gsw.rho_t_exact(salinity, temperature, pressure)
        load = np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(_GRID))
        pressure = np.append(0.0, STANDARD_GRAVITY * load / 10_000)
    return np.append(density[0], load / _GRID[1:])
