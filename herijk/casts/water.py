"""Which water column gives each cast its density."""

from collections.abc import Callable
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from herijk.arrays import Floats
from herijk.physics.depth import STANDARD_OCEAN, WaterColumn
from herijk.settings.thermometers import ThermometerSettings


class WaterColumns:
    """The water column of each row of a table, chosen by its cast."""

    def __init__(self, cast_ids: pd.Series, settings: ThermometerSettings) -> None:
        self._columns = [STANDARD_OCEAN] + [
            WaterColumn(profile.depth_m, profile.temperature, profile.salinity)
            for profile in settings.profiles.values()
        ]
        self._choice = np.zeros(len(cast_ids), dtype=int)
        casts = cast_ids.unique()
        for number, pattern in enumerate(settings.profiles, start=1):
            matched = [cast for cast in casts if cast == pattern or fnmatchcase(cast, pattern)]
            self._choice[cast_ids.isin(matched).to_numpy()] = number
        self.is_standard = self._choice == 0
        self.names = np.array(["standard ocean", *settings.profiles])[self._choice]

    def apply(self, function: Callable[..., Floats], *columns: Floats) -> Floats:
        """`function(*columns, water)`, with each row in its own water."""
        result = np.empty(len(self._choice))
        for number in np.unique(self._choice):
            rows = self._choice == number
            result[rows] = function(*(column[rows] for column in columns), self._columns[number])
        return result
