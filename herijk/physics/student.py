"""The mean of repeated readings, with its confidence interval."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats

__all__ = ["Interval", "student_coefficient", "student_interval"]


class Interval(NamedTuple):
    """A mean, plus or minus `half_width`."""

    mean: float
    half_width: float


def student_coefficient(readings: ArrayLike, confidence: float = 0.95) -> Floats:
    """Student's two-sided t for the mean of so many readings (MSU 2005, table 3); NaN for one.

    >>> print(f"{student_coefficient(10, 0.9):.2f}")
    1.83
    """
    from scipy.special import stdtrit

    if not 0 < confidence < 1:
        raise ValueError(f"confidence is {confidence}: give a fraction, such as 0.95")
    return stdtrit(np.asarray(readings, dtype=float) - 1, (1 + confidence) / 2)


def student_interval(readings: ArrayLike, confidence: float = 0.95) -> Interval:
    """The mean of independent readings of one quantity, and t · s / √n, in their unit.

    MSU 2005. Missing readings (NaN) are left out, and at least two must remain.

    >>> mean, half_width = student_interval([990.1, 990.3, 990.2, 990.2])
    >>> print(f"{mean:.2f} ± {half_width:.2f}")
    990.20 ± 0.13
    """
    values = np.asarray(readings, dtype=float)
    values = values[~np.isnan(values)]
    if values.size < 2:
        raise ValueError("An interval needs at least two readings.")
    error = values.std(ddof=1) / np.sqrt(values.size)
    return Interval(
        float(values.mean()), float(student_coefficient(values.size, confidence) * error)
    )
