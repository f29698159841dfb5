"""Platinum resistance thermometers, after Bijma (2012), KNMI TR-328."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats

__all__ = [
    "COEFFICIENTS",
    "TOLERANCE_CLASSES",
    "Coefficients",
    "resistance",
    "self_heating",
    "temperature",
    "time_constant",
    "tolerance",
]


@dataclass(frozen=True)
class Coefficients:
    """The A, B and C of the Callendar–Van Dusen equation, in 1/K, 1/K² and 1/K⁴."""

    a: float
    b: float
    c: float


COEFFICIENTS: Mapping[str, Coefficients] = MappingProxyType(
    {
        "astm_e1137": Coefficients(3.9692e-3, -5.8495e-7, -4.2325e-12),
        "din_43760": Coefficients(3.9080e-3, -5.8019e-7, -4.2735e-12),
        "iec_60751": Coefficients(3.9083e-3, -5.7750e-7, -4.1830e-12),
        "knmi_1977": Coefficients(3.90802e-3, -5.80195e-7, 0.0),
    }
)
"""The sets of TR-328 Tabel 3, under its names. KNMI sets C to 0 in practice (footnote 13)."""

TOLERANCE_CLASSES: Mapping[str, tuple[float, float]] = MappingProxyType(
    {
        "AA": (0.10, 0.0017),
        "A": (0.15, 0.002),
        "B": (0.30, 0.005),
        "1/3 DIN": (0.10, 0.0017),
        "1/10 DIN": (0.03, 0.0013),
    }
)
"""The tolerance at 0 °C in K, and its growth per K."""

_LOWEST, _HIGHEST = -200.0, 850.0
# The standard's table is rounded to 0.01 Ω, so its own end points lie just outside the range.
_MARGIN = 0.05


def resistance(
    temperature: ArrayLike, r0: ArrayLike = 500.0, coefficients: str | Coefficients = "knmi_1977"
) -> Floats:
    """The resistance in Ω of an element at `temperature` in °C; NaN outside −200 to 850 °C.

    R = R0·(1 + A·t + B·t² + C·(t − 100)·t³), with the C term only below 0 °C (TR-328 §2).
    `r0` is the resistance at 0 °C, and `coefficients` a name in `COEFFICIENTS` or your own set.

    >>> resistance([-200, 0, 100], r0=100, coefficients="iec_60751").round(2).tolist()
    [18.52, 100.0, 138.51]
    """
    t = _in_range(np.asarray(temperature, dtype=float))
    return np.asarray(r0, dtype=float) * _ratio(t, _named(coefficients))


def temperature(
    resistance: ArrayLike, r0: ArrayLike = 500.0, coefficients: str | Coefficients = "knmi_1977"
) -> Floats:
    """The temperature in °C of an element of `resistance` Ω; NaN outside −200 to 850 °C.

    t = (−A + √(A² − 4B·(1 − R/R0))) / 2B (TR-328 §5). Below 0 °C that root starts Newton's
    method on the full quartic.

    >>> temperature([546.91926, 548.74823]).round(2).tolist()
    [24.1, 25.04]
    """
    c = _named(coefficients)
    with np.errstate(all="ignore"):
        ratio = np.asarray(resistance, dtype=float) / np.asarray(r0, dtype=float)
        # The same root as in the formula, in the form that loses no digits near 0 °C.
        t = 2 * (ratio - 1) / (c.a + np.sqrt(c.a**2 + 4 * c.b * (ratio - 1)))
        if c.c and np.any(t < 0):
            for _ in range(3):
                cold = np.minimum(t, 0)
                slope = c.a + 2 * c.b * t + c.c * cold * cold * (4 * cold - 300)
                t = t - (_ratio(t, c) - ratio) / slope
    return _in_range(t)


def tolerance(temperature: ArrayLike, tolerance_class: str) -> Floats:
    """How far in K an element of a class in `TOLERANCE_CLASSES` may be off at `temperature` in °C.

    Δt = a + b·|t| (TR-328 §2). Class B has IEC 60751's b = 0.005, which the report misprints.

    >>> float(tolerance(40, "1/10 DIN").round(3))
    0.082
    """
    if tolerance_class not in TOLERANCE_CLASSES:
        raise ValueError(f"No class {tolerance_class!r}. Use {', '.join(TOLERANCE_CLASSES)}.")
    at_zero, growth = TOLERANCE_CLASSES[tolerance_class]
    return at_zero + growth * np.abs(np.asarray(temperature, dtype=float))


def self_heating(
    current_ma: ArrayLike,
    resistance: ArrayLike,
    duty_cycle: ArrayLike = 1.0,
    coefficient: ArrayLike = 0.064,
) -> Floats:
    """The mean warming in K of an element of `resistance` Ω by its measuring current.

    ΔT = ξ·I²·R·duty_cycle (TR-328 Bijlage 6, eq. 1–3), for pulses much shorter than the time
    constant. `coefficient` is ξ in K/mW; the default is that of KNMI's Pt-500 in still air.

    >>> float(self_heating(1.5, 580, duty_cycle=0.36 / 12).round(4))
    0.0025
    """
    milliwatts = np.asarray(current_ma, dtype=float) ** 2 * np.asarray(resistance, float) / 1000
    return np.asarray(coefficient, dtype=float) * milliwatts * np.asarray(duty_cycle, dtype=float)


def time_constant(t1: ArrayLike, change_at_t1: ArrayLike, change_at_2t1: ArrayLike) -> Floats:
    """A sensor's time constant, in the unit of `t1`, from its change `t1` and 2·`t1` after a step.

    τ = −t₁ / ln(A₂/A₁ − 1) (TR-328 Bijlage 8). NaN unless 1 < A₂/A₁ < 2, for only then do the
    two samples lie on a curve that settles.

    >>> float(time_constant(60, 0.632121, 0.864665).round(2))
    60.0
    """
    with np.errstate(all="ignore"):
        left = np.asarray(change_at_2t1, dtype=float) / np.asarray(change_at_t1, dtype=float) - 1
        return -np.asarray(t1, float) / np.log(np.where((left > 0) & (left < 1), left, np.nan))


def _named(coefficients: str | Coefficients) -> Coefficients:
    if isinstance(coefficients, Coefficients):
        return coefficients
    if coefficients not in COEFFICIENTS:
        raise ValueError(f"No coefficients {coefficients!r}. Use {', '.join(COEFFICIENTS)}.")
    return COEFFICIENTS[coefficients]


def _ratio(t: Floats, c: Coefficients) -> Floats:
    cold = np.minimum(t, 0)
    return 1 + t * (c.a + c.b * t) + c.c * (cold - 100) * cold * cold * cold


def _in_range(t: Floats) -> Floats:
    return np.where((t >= _LOWEST - _MARGIN) & (t <= _HIGHEST + _MARGIN), t, np.nan)[()]
