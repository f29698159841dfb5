"""How far the numbers of a column may have been rounded."""

import numpy as np

from herijk.arrays import Floats
from herijk.physics.units import hectopascals

# A publisher works from the original as written, so a coarse one adds no doubt past 0.01 inch.
_COARSEST_ORIGINAL = 0.34
# A few round values are chance, not a sign that all were rounded to whole hPa.
_ENOUGH_FOR_WHOLE_NUMBERS = 10


def rounding_of_published(values: Floats) -> float:
    """Half the step, in hPa, to which published pressures in hPa are rounded."""
    step = _step(values)
    return (step if len(values) >= _ENOUGH_FOR_WHOLE_NUMBERS else min(step, 0.1)) / 2


def rounding_of_original(values: Floats, unit: str) -> float:
    """Half the step, in hPa, to which readings in `unit` are rounded."""
    step = _step(values)
    while hectopascals(step, unit) > _COARSEST_ORIGINAL:
        step /= 10
    return float(hectopascals(step, unit)) / 2


def _step(values: Floats) -> float:
    """The coarsest power of ten, up to 1, of which most values are multiples."""
    known = values[~np.isnan(values)]
    for decimals in range(5):
        if 2 * np.count_nonzero(np.abs(known - known.round(decimals)) < 1e-7) > len(known):
            return 10.0**-decimals
    return 0.0
