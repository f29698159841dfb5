"""KNMI's sensor interface, the SIAM, after Bijma (2012), KNMI TR-328 §5."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from herijk.arrays import Floats

__all__ = ["SAMPLE_SECONDS", "range_status", "resistance", "step_status"]

SAMPLE_SECONDS = 12
"""The SIAM samples this often, and its step limits hold for no other interval."""


def resistance(u_sensor: ArrayLike, u_500: ArrayLike, u_600: ArrayLike) -> Floats:
    """The sensor's resistance in Ω, from the voltages over it and over the two reference resistors.

    R = 500 + 100·(Ut − U500)/(U600 − U500) (TR-328 §5). Any one unit will do, for gain and offset
    cancel. NaN where the two references give the same voltage.

    >>> float(resistance(0.81, 0.75, 0.90).round(6))
    540.0
    """
    low = np.asarray(u_500, dtype=float)
    span = np.asarray(u_600, dtype=float) - low
    return 500 + 100 * (np.asarray(u_sensor, dtype=float) - low) / np.where(span, span, np.nan)


def range_status(temperature: ArrayLike) -> NDArray[np.str_]:
    """The status letter that the range test gives a temperature in °C (TR-328, Tabel 4).

    `D` (fatal) outside −90 to +90, `d` (suspect) outside −40 to +55, and else `0`.

    >>> range_status([20, 55.1, -91]).tolist()
    ['0', 'd', 'D']
    """
    t = np.asarray(temperature, dtype=float)
    return np.select([np.abs(t) > 90, (t < -40) | (t > 55)], ["D", "d"], "0")


def step_status(change: ArrayLike) -> NDArray[np.str_]:
    """The status letter that the step test gives a `change` in K since the sample 12 s before.

    `C` (fatal) over +0.7 or −1.0, `c` (suspect) over +0.3 or −0.5, and else `0` (TR-328, Tabel 4).

    >>> step_status([10.3 - 10.0, 0.4, -0.4, -1.1]).tolist()
    ['0', 'c', '0', 'C']
    """
    # In binary 10.3 − 10.0 is a little more than 0.3, and a step on the limit passes.
    step = np.round(np.asarray(change, dtype=float), 9)
    return np.select([(step > 0.7) | (step < -1.0), (step > 0.3) | (step < -0.5)], ["C", "c"], "0")
