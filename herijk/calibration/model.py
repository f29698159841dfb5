"""An instrument's correction as a function of time and reading."""

from dataclasses import dataclass

from herijk.arrays import Floats, Times
from herijk.flags import Flags


@dataclass(frozen=True)
class Correction:
    """The correction of each reading; NaN, flagged `uncalibrated`, where there is none."""

    zero: Floats
    scale: Floats
    uncertainty: Floats
    """Of calibration and drift, expanded (k = 2). A kind adds the terms of the instrument itself."""
    flags: Flags


@dataclass(frozen=True)
class CorrectionModel:
    """The calibration history of one part of one instrument, ready to apply."""

    def evaluate(self, time: Times, value: Floats) -> Correction:
        """The correction of readings in °C or hPa."""
        raise NotImplementedError

    def fingerprint(self) -> str:
        """A digest that changes when, and only when, `evaluate` could give another answer."""
        raise NotImplementedError


Models = dict[tuple[str, str], CorrectionModel]
"""By instrument and part."""
