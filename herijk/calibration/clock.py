"""Time as the drift models count it."""

from typing import Literal

import numpy as np

from herijk.arrays import Floats

DriftModel = Literal["linear", "step", "settling"]
DRIFT_MODELS: tuple[DriftModel, ...] = ("linear", "step", "settling")

YEAR = 365.25 * 86400e6
"""In microseconds, the unit of every time here."""

YOUTH = 0.25
"""In years: the age that glass is taken to have at its first calibration."""


def settling_clock(age: Floats | float) -> Floats:
    """The time in which settling glass drifts evenly: ln(age + 0.25), with age in years.

    Young glass settles fast and then slows (KNMI V-221, §4 and §5).

    >>> round(float(settling_clock(0.75)), 6)
    0.0
    """
    return np.log(np.add(age, YOUTH))


def weight_of_later(
    model: DriftModel, age: Floats, earlier: Floats | float, later: Floats | float
) -> Floats:
    """The share of the later of two calibrations in a correction between them. Ages in years.

    >>> weight_of_later("linear", np.array([1.0]), 0.0, 4.0)
    array([0.25])
    """
    if model == "step":
        return np.zeros(len(age))
    if model == "settling":
        age, earlier, later = settling_clock(age), settling_clock(earlier), settling_clock(later)
    return (age - earlier) * (1 / (later - earlier))
