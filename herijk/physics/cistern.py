"""What follows from the dimensions of a fixed-cistern barometer (KNMI TR-14, §5)."""

import math
from dataclasses import dataclass

from herijk.physics.barometer import BRASS_EXPANSION, MERCURY_EXPANSION
from herijk.physics.units import HPA_PER_MMHG

__all__ = ["Cistern", "cistern_term", "mercury_dose", "scale_contraction"]

_GRAMS_PER_MM3 = 0.0135951
_ROOM = 20.0


@dataclass(frozen=True)
class Cistern:
    """The dimensions of a cistern and its tube. Expansions are linear, per K."""

    area_mm2: float
    """A: the free surface of the mercury."""
    mercury_volume_mm3: float
    """V: all the mercury."""
    tube_volume_mm3: float = 0.0
    """v_t: the mercury in the tube."""
    constriction_volume_mm3: float = 0.0
    """v_gt: what a narrowed part takes from the tube."""
    tail_volume_mm3: float = 0.0
    """v_gc: the glass that dips into the cistern."""
    expansion: float = 0.0000100
    """η, of the cistern: steel or cast iron."""
    glass_expansion: float = 0.0000080
    """γ, of the tube."""


def scale_contraction(
    bore_mm: float,
    area_mm2: float,
    reference_temperature: float = 0.0,
    scale_expansion: float = BRASS_EXPANSION,
) -> float:
    """The length of a division over its nominal length, since the cistern's level moves too.

    F_c = A / (A + S) · (1 + (α − β) · T0), with S the section of the tube and T0 in °C. This is
    the form that TR-14's postscript gives in place of (A − S) / A.

    >>> round(scale_contraction(12.0, 7664), 5)
    0.98546
    """
    section = math.pi * bore_mm**2 / 4
    warmth = 1 + (MERCURY_EXPANSION - scale_expansion) * reference_temperature
    return area_mm2 / (area_mm2 + section) * warmth


def cistern_term(
    cistern: Cistern, reference_temperature: float = 0.0, scale_expansion: float = BRASS_EXPANSION
) -> float:
    """Q in hPa: the mercury outgrows its cistern as if the column were this much longer.

    Q = (1 + α(20 − T0)) / (α − β) · 1.333224
        · [(α − 3η) V + (3η − 2γ) v_t + γ v_gt − (3η − 3γ) v_gc] / A

    >>> round(cistern_term(Cistern(1925, 72000, 11690, 25000, 600)))
    48
    """
    steel, glass = cistern.expansion, cistern.glass_expansion
    surplus = (
        (MERCURY_EXPANSION - 3 * steel) * cistern.mercury_volume_mm3
        + (3 * steel - 2 * glass) * cistern.tube_volume_mm3
        + glass * cistern.constriction_volume_mm3
        - (3 * steel - 3 * glass) * cistern.tail_volume_mm3
    )
    per_kelvin = surplus / cistern.area_mm2 * HPA_PER_MMHG
    at_room = 1 + MERCURY_EXPANSION * (_ROOM - reference_temperature)
    return per_kelvin * at_room / (MERCURY_EXPANSION - scale_expansion)


def mercury_dose(area_mm2: float) -> float:
    """The grams of mercury that raise the reading by 1 hPa: ΔV = A / 1.333224 mm³.

    >>> round(mercury_dose(1925), 1)
    19.6
    """
    return area_mm2 / HPA_PER_MMHG * _GRAMS_PER_MM3
