"""Reversing thermometers, after Otto (1969), KNMI V-221.

The mercury thread breaks when the thermometer turns over at depth, and is read later on deck. The
thread has by then expanded or shrunk to the temperature of the auxiliary thermometer beside it.
All temperatures are in °C. Correct both readings for their index errors first.
"""

import numpy as np
from numpy.typing import ArrayLike

from herijk.arrays import Floats

__all__ = ["DEFAULT_K", "pressure_correction", "protected_correction", "unprotected_correction"]

DEFAULT_K = 6100.0
"""The reciprocal of the expansion of mercury in thermometer glass, in K (V-221 §9)."""


def protected_correction(
    main: ArrayLike, auxiliary: ArrayLike, v0: ArrayLike, k: ArrayLike = DEFAULT_K
) -> Floats:
    """What to add to a protected thermometer's reading to get the temperature of the water.

    ΔT = (T′ − t)(T′ + V0) / (K − ½(T′ − t) − (T′ + V0)), Keyte's formula in V-221 §9. T′ is `main`,
    t is `auxiliary`, and `v0` the mercury below the 0 °C mark, in degrees of the scale. It is
    within 0.1 mK of the exact expansion law for T′ and t from −2 to 32 °C and V0 up to 130.

    >>> float(protected_correction(4.5, 21, v0=100).round(5))
    -0.2872
    """
    main = np.asarray(main, dtype=float)
    change = main - np.asarray(auxiliary, dtype=float)
    thread = main + np.asarray(v0, dtype=float)
    return change * thread / (np.asarray(k, dtype=float) - change / 2 - thread)


def unprotected_correction(
    main: ArrayLike, auxiliary: ArrayLike, water: ArrayLike, v0: ArrayLike, k: ArrayLike = DEFAULT_K
) -> Floats:
    """What to add to an unprotected thermometer's reading to get what it showed at depth.

    ΔT = (Tw − t)(Tu′ + V0) / (K − ½(Tw − t)), Keyte's formula in V-221 §9. Tw is `water`, from the
    protected thermometers on the same bottle. It is within 0.1 mK of the exact expansion law for
    Tw and t from −2 to 32 °C, Tu′ up to 60 °C and V0 up to 240.

    >>> float(unprotected_correction(15, 21, water=4.2, v0=153).round(5))
    -0.46205
    """
    change = np.asarray(water, dtype=float) - np.asarray(auxiliary, dtype=float)
    thread = np.asarray(main, dtype=float) + np.asarray(v0, dtype=float)
    return change * thread / (np.asarray(k, dtype=float) - change / 2)


def pressure_correction(depth: ArrayLike, effect: ArrayLike = 0.002) -> Floats:
    """What to add to a protected thermometer's temperature at `depth` in m.

    The sheath gives a little, so that the thermometer reads `effect` K high per 1000 m: 0.002 as a
    rule, and up to 0.008 (V-221 §2, A.4).

    >>> float(pressure_correction(4000))
    -0.008
    """
    return 0.0 - np.asarray(effect, dtype=float) * np.asarray(depth, dtype=float) / 1000
