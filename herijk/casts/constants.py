"""V0 and Q of a thermometer, from the determinations in its history."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from herijk.arrays import Floats, Times
from herijk.flags.scans import SINGLE_DETERMINATION

_HALF_PERIOD_DAYS = {"month": 15.0, "year": 182.0}


def _usable(constants: pd.DataFrame, name: str) -> pd.DataFrame:
    return constants[(constants["name"] == name) & constants["usable"] & (constants["value"] > 0)]


def _days(time: Times) -> Floats:
    return (time - np.datetime64(0, "us")) / np.timedelta64(1, "D")


def best_v0(constants: pd.DataFrame) -> pd.DataFrame:
    """By instrument, its `v0` and whether that is `weak`: known from single determinations only.

    V0 does not change with time (V-221 §10), so it is the median of the well-supported values.
    """
    values = _usable(constants, "v0")
    values = values.assign(weak=values["flags"].str.contains(SINGLE_DETERMINATION.name))
    best = values[values["weak"] == values.groupby("instrument_id")["weak"].transform("all")]
    return best.groupby("instrument_id").agg(v0=("value", "median"), weak=("weak", "all"))


@dataclass(frozen=True)
class QHistory:
    """One thermometer's Q: a curve over depth for each date on which it was determined."""

    days: Floats
    curves: tuple[tuple[Floats, Floats], ...]

    def at(self, time: Times, depth: Floats) -> Floats:
        """Q, linear between the depths and between the dates, and held beyond both."""
        day = _days(time)
        q = np.zeros(len(day))
        for share, (depths, values) in zip(np.eye(len(self.days)), self.curves, strict=True):
            q += np.interp(day, self.days, share) * np.interp(depth, depths, values)
        return q


def q_histories(constants: pd.DataFrame, instruments: set[str]) -> dict[str, QHistory]:
    """The Q of those `instruments` that have a usable one. A dated value beats an undated one."""
    values = _usable(constants, "q")
    values = values[values["instrument_id"].isin(instruments)]
    middle = values["date_precision"].map(_HALF_PERIOD_DAYS).astype(float).fillna(0.0)
    values = values.assign(day=_days(values["determined_on"].to_numpy("datetime64[us]")) + middle)
    histories = {}
    for instrument, own in values.groupby("instrument_id"):
        dated = own.dropna(subset="day") if own["day"].notna().any() else own.assign(day=0.0)
        curves = tuple(_curve(one_date) for _, one_date in dated.groupby("day"))
        histories[str(instrument)] = QHistory(np.unique(dated["day"]), curves)
    return histories


def _curve(one_date: pd.DataFrame) -> tuple[Floats, Floats]:
    by_depth = one_date.groupby("depth_m")["value"].mean()
    if by_depth.empty:
        return np.zeros(1), np.array([one_date["value"].mean()])
    return by_depth.index.to_numpy(float), by_depth.to_numpy(float)
