"""The international temperature scales of 1948, 1968 and 1990."""

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats

__all__ = ["SCALES", "from_its90", "to_its90"]

SCALES = ("IPTS-48", "IPTS-68", "ITS-90")

_T68_PER_T90 = 1.00024
_BOW_OF_1948 = 4.4e-6


def to_its90(temperature: ArrayLike, scale: str) -> Floats:
    """A temperature in °C on one of `SCALES`, as °C on ITS-90.

    t68 = t48 − 4.4e-6·t48·(100 − t48) and t90 = t68 / 1.00024, as in the TEOS-10 toolbox. Both
    are fits for the temperatures of the sea, and grow less exact away from them.

    >>> to_its90([4, 29], "IPTS-48").round(4).tolist()
    [3.9974, 28.984]
    """
    t = np.asarray(temperature, dtype=float)
    if _known(scale) == "IPTS-48":
        t = t - _BOW_OF_1948 * t * (100 - t)
    return t / (1.0 if scale == "ITS-90" else _T68_PER_T90)


def from_its90(temperature: ArrayLike, scale: str) -> Floats:
    """A temperature in °C on ITS-90, as °C on one of `SCALES`: the inverse of `to_its90`.

    >>> float(from_its90(25, "IPTS-68").round(3))
    25.006
    """
    t = np.asarray(temperature, dtype=float) * (1.0 if _known(scale) == "ITS-90" else _T68_PER_T90)
    if scale != "IPTS-48":
        return t
    linear = 1 - 100 * _BOW_OF_1948
    return 2 * t / (linear + np.sqrt(linear**2 + 4 * _BOW_OF_1948 * t))


def _known(scale: str) -> str:
    if scale not in SCALES:
        raise ValueError(f"No temperature scale {scale!r}. Use {', '.join(SCALES)}.")
    return scale
