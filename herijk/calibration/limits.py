"""Whether a calibration is within a limit."""

import math

import numpy as np

from herijk.arrays import Floats, Mask

_HAIR = 1e-9
"""A printed 0.10 passes a limit of 0.10, whatever its binary form."""


def within(largest: Floats, tolerance: Floats | float) -> Mask:
    """Whether the largest correction does not exceed the tolerance (KNMI TR-328, §4).

    >>> within(np.array([0.100, 0.101]), 0.1)
    array([ True, False])
    """
    return largest <= tolerance + _HAIR


def rounded(largest: Floats, step: Floats | float) -> Floats:
    """A size rounded to the nearest `step`, halves up; as it is where `step` is 0 (TR-328, §4).

    >>> rounded(np.array([0.12, 0.13]), 0.05).round(2)
    array([0.1 , 0.15])
    """
    steps = np.floor(largest / np.where(np.asarray(step) > 0, step, 1) + 0.5 + _HAIR)
    return np.where(np.asarray(step) > 0, steps * step, largest)


def conformity_probability(
    lowest: Floats, highest: Floats, tolerance: Floats | float, uncertainty: Floats | float
) -> Floats:
    """The probability that the true curve lies within ±`tolerance` (JCGM 106:2012).

    p = Φ((T − highest)/u) − Φ((−T − lowest)/u), where u is half the expanded `uncertainty`. The
    error of a calibration is taken to be normal, and common to its points.

    >>> conformity_probability(np.array([0.0]), np.array([0.1]), 0.1, 0.011).round(6)
    array([0.5])
    """
    u = np.maximum(np.divide(uncertainty, 2), _HAIR**2)
    slack = np.where(np.asarray(uncertainty) > 0, 0, _HAIR)
    upper = _normal_cdf((tolerance + slack - highest) / u)
    return np.clip(upper - _normal_cdf((-tolerance - slack - lowest) / u), 0, 1)


def _normal_cdf(z: Floats) -> Floats:
    # scipy's would add a third of a second to every run.
    return np.array([math.erfc(-value / math.sqrt(2)) / 2 for value in z.tolist()])
