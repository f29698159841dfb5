"""Give pressure readings the attached temperatures that stand in a series of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from herijk.flags import Flags
from herijk.flags.general import UNKNOWN_HOUR
from herijk.kinds.contract import Readings
from herijk.physics import units
from herijk.stages.series import split_series
from herijk.store.parquet import read_table

ATTACHED = "attached_temperature"
"""The name of both the variable and the column."""


@dataclass
class AttachedTemperatures:
    """The attached temperatures in some staged parts, in °C."""

    files: Sequence[Path]
    _by_station: dict[str | None, pd.Series] = field(default_factory=dict)

    def fill(self, readings: Readings, station_id: str | None) -> Readings:
        """Fill in what the readings lack, from the same station at exactly the same time."""
        if not self.files or station_id is None:
            return readings
        if station_id not in self._by_station:
            self._by_station[station_id] = self._load(station_id)
        own = readings.numbers(ATTACHED)
        beside = self._by_station[station_id].reindex(readings.columns["time_utc"].to_numpy())
        wanted = np.isnan(own) & ~readings.flags.has(UNKNOWN_HOUR)
        columns = readings.columns.select([n for n in readings.columns.column_names if n != ATTACHED])
        filled = pa.array(np.where(wanted, beside.to_numpy(), own), from_pandas=True)
        return replace(readings, columns=columns.append_column(ATTACHED, filled))

    def _load(self, station_id: str) -> pd.Series:
        pieces = [pd.Series([], pd.DatetimeIndex([], dtype="M8[us]"), float)]
        for table in map(read_table, self.files):
            for series, rows in split_series(table):
                unit = series.raw_unit or "degC"
                is_wanted = (series.station_id, series.variable) == (station_id, ATTACHED)
                if is_wanted and unit in units.TEMPERATURE_UNITS and "raw_value" in table.column_names:
                    values = units.celsius(table["raw_value"].to_numpy()[rows], unit)
                    if "flags" in table.column_names:
                        untimed = Flags.parse(table["flags"].combine_chunks()).has(UNKNOWN_HOUR)
                        values = np.where(untimed[rows], np.nan, values)
                    pieces.append(pd.Series(values.round(6), table["time_utc"].to_numpy()[rows]))
        at_time = pd.concat(pieces).dropna().groupby(level=0)
        # Two different temperatures for one moment settle nothing.
        return at_time.first().where(at_time.nunique() == 1)
