"""Give pressure readings the temperatures that stand in series of their own."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from herijk.flags import Flags
from herijk.flags.general import UNKNOWN_HOUR
from herijk.kinds.contract import Readings
from herijk.physics import units
from herijk.stages.scene import Scene
from herijk.stages.series import Series, split_series
from herijk.stages.staging import StagedPart
from herijk.store.parquet import read_table

_BESIDE = ("attached_temperature", "air_temperature")
"""Each is the name of both a variable and a column."""


def _gives(series: Series) -> bool:
    in_degrees = series.raw_unit is None or series.raw_unit in units.TEMPERATURE_UNITS
    at_a_moment = series.station_id is not None and series.statistic == "point"
    return series.variable in _BESIDE and in_degrees and at_a_moment


def _takes(series: Series) -> bool:
    variable = series.variable or ""
    at_a_moment = series.station_id is not None and series.statistic == "point"
    return at_a_moment and "temperature" not in variable and "sea_level" not in variable


class TemperatureIndex:
    """Which staged parts hold temperatures of which station, and for what time."""

    def __init__(self, parts: Iterable[tuple[Path, StagedPart]]) -> None:
        self._at: dict[str | None, list[tuple[Path, int, int]]] = defaultdict(list)
        for folder, part in parts:
            for series, first, last in part.spans:
                if _gives(series):
                    self._at[series.station_id].append((folder / part.name, first, last))

    def files_for(self, part: StagedPart, scene: Scene) -> list[Path]:
        """The files that the pressures in `part` may need."""
        return sorted(
            {
                file
                for named, first, last in part.spans
                for series in filter(_takes, scene.timelines[named].series)
                for file, start, end in self._at[series.station_id]
                if start <= last and first <= end
            }
        )


@dataclass
class Temperatures:
    """The attached and air temperatures in some staged parts, in °C as they were read."""

    files: Sequence[Path]

    def fill(self, readings: Readings, series: Series) -> Readings:
        """Fill in what the readings lack, from the same station at exactly the same time."""
        columns = readings.columns
        for name in _BESIDE if self.files and _takes(series) else ():
            if (known := self._known.get((series.station_id, name))) is not None:
                own = readings.numbers(name)
                beside = known.reindex(columns["time_utc"].to_numpy()).to_numpy()
                wanted = np.isnan(own) & ~readings.flags.has(UNKNOWN_HOUR)
                filled = pa.array(np.where(wanted, beside, own), from_pandas=True)
                columns = columns.select([other for other in columns.column_names if other != name])
                columns = columns.append_column(name, filled)
        return replace(readings, columns=columns)

    @cached_property
    def _known(self) -> dict[tuple[str | None, str | None], pd.Series]:
        pieces = defaultdict(list)
        for table in map(read_table, self.files):
            if "raw_value" not in table.column_names:
                continue
            times, values = table["time_utc"].to_numpy(), table["raw_value"].to_numpy()
            if "flags" in table.column_names:
                untimed = Flags.parse(table["flags"].combine_chunks()).has(UNKNOWN_HOUR)
                values = np.where(untimed, np.nan, values)
            for series, rows in split_series(table):
                if _gives(series):
                    celsius = units.celsius(values[rows], series.raw_unit or "degC").round(6)
                    pieces[series.station_id, series.variable].append(
                        pd.Series(celsius, times[rows])
                    )
        known = {}
        for key, own in pieces.items():
            at_time = pd.concat(own).dropna().groupby(level=0)
            # Two different temperatures for one moment settle nothing.
            known[key] = at_time.min().where(at_time.min() == at_time.max())
        return known
