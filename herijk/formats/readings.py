"""Plain readings: a time and a value in each row, or several of them in a ledger."""

import numpy as np
import pyarrow.compute as pc

from herijk.files.parsed import mask, repeated
from herijk.flags import Flags
from herijk.flags.general import UNKNOWN_HOUR
from herijk.formats.records import filled_with
from herijk.formats.register import VARIABLES
from herijk.formats.table import Column, Records, table_format

__all__ = ["FORMATS"]

_STATISTICS = {
    "point": ("instantaneous",),
    "mean": ("average", "avg", "gemiddelde", "mittel", "mittelwert"),
    "minimum": ("min",),
    "maximum": ("max",),
}


def _finish(records: Records) -> None:
    _settle_unit(records)
    _require_series(records)
    _settle_statistic(records)
    if records.unknown_hour is not None and records.unknown_hour.any():
        flags = Flags(len(records.lines))
        flags.add(UNKNOWN_HOUR, records.unknown_hour)
        records.columns["flags"] = flags.to_arrow()


def _settle_unit(records: Records) -> None:
    if (unit := records.unit_of("value")) is None:
        return
    if "unit" not in records.titles:
        records.columns["unit"] = repeated(unit, len(records.lines))
        return
    records.columns["unit"] = units = filled_with(records.columns["unit"], unit)
    if records.sheet.hints.unit is None:
        message = f"The unit is not the {unit} that the heading gives. Correct one of them."
        records.reject(mask(pc.not_equal(units, unit)), "unit", "bad_unit", message)


def _require_series(records: Records) -> None:
    columns = records.columns
    if "instrument_id" in columns and not columns["instrument_id"].null_count:
        return
    instrument, station, variable = (
        mask(columns[name].is_valid()) if name in columns else np.zeros(len(records.lines), bool)
        for name in ("instrument_id", "station_id", "variable")
    )
    records.reject(
        ~(instrument | (station & variable)),
        "instrument_id" if "instrument_id" in columns else "station_id",
        "missing_cell",
        "The row names neither an instrument nor a station with a variable. Fill one in.",
    )


def _settle_statistic(records: Records) -> None:
    columns, size = records.columns, len(records.lines)
    point, timed = np.ones(size, dtype=bool), np.zeros(size, dtype=bool)
    if "statistic" in columns:
        columns["statistic"] = filled_with(columns["statistic"], "point")
        point = mask(pc.equal(columns["statistic"], "point"))
    if "period_hours" in columns:
        columns["period_hours"] = filled_with(columns["period_hours"], 0.0)
        timed = mask(pc.not_equal(columns["period_hours"], 0))
    records.reject(
        point == timed,
        "period_hours",
        "bad_period",
        "A mean, minimum or maximum needs its period_hours, and a point value has none. Give "
        "both statistic and period_hours, as columns or for this file in herijk.toml.",
    )
    if records.time_precision is not None:
        records.reject(
            point & mask(pc.not_equal(records.time_precision, "day")),
            "time",
            "bad_date",
            "A reading needs its day. If this is the mean of a month or year, give statistic and "
            "period_hours.",
        )


FORMATS = (
    table_format(
        "readings",
        "readings",
        [
            Column("instrument_id", "name"),
            Column("station_id", "name"),
            Column("variable", "word", choices=VARIABLES),
            Column("time", "time", required=True, output="time_utc"),
            Column("unit", "unit", synonyms=("raw_unit",), output="raw_unit"),
            Column(
                "value",
                "number",
                synonyms=("reading", "waarde", "meetwaarde", "aflezing", "wert", "messwert"),
                required=True,
                filled=False,
                output="raw_value",
                largest=2000,
            ),
            Column(
                "attached_temperature",
                "temperature",
                synonyms=(
                    *("attached_temp", "attached_thermometer", "attached", "atb"),
                    *("barometer_temperature", "barometertemperatuur", "barometertemperatur"),
                ),
            ),
            Column(
                "air_temperature",
                "temperature",
                synonyms=("air_temp", "luchttemperatuur", "buitentemperatuur", "lufttemperatur"),
            ),
            Column("statistic", "word", synonyms=("statistiek", "statistik"), choices=_STATISTICS),
            Column("period_hours", "number", largest=8784),
        ],
        _finish,
        either=[("instrument_id",), ("station_id", "variable")],
        encoded=True,
    ),
)
