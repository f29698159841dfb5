"""Lay each instrument's calibrations side by side."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from herijk.arrays import Tables
from herijk.calibration.constants import screen_constants
from herijk.calibration.fleet import KEY, Fleet, gather
from herijk.settings import Settings

__all__ = ["History", "analyse"]


@dataclass(frozen=True)
class History:
    """What the calibrations show."""

    tables: Tables
    fleet: Fleet
    """Row for row with the table `calibrations`."""
    moves: dict[int, str]
    """For each calibration that jumped, a phrase that says how."""


def analyse(tables: Tables, settings: Settings) -> History:
    """Analyse `calibration_points` and `instrument_constants`, given `instruments` and `events`."""
    points = tables["calibration_points"].reset_index(drop=True)
    fleet, number = gather(points, tables["instruments"], tables["events"], settings.calibration)
    curves = fleet.curves
    mean = curves.reduce(np.add, curves.corrections) / curves.sizes
    shown = [*KEY, "unit", "uncertainty", "effective_time", "valid_from", "valid_until"]
    calibrations = fleet.rows[[*shown, "instrument_group", "source_id", "line"]].assign(
        points=pd.array(curves.sizes, dtype="Int64"),
        mean_correction=mean,
        batch_offset=0.0,
        anomaly=pd.array([None] * len(fleet), dtype="str"),
        used=True,
        doubt=0.0,
        drift_model="linear",
        wander=fleet.sigma / 2,
        wander_beyond=fleet.sigma,
    )
    constants, findings = screen_constants(
        tables["instrument_constants"], fleet.repairs, settings.calibration
    )
    return History(
        {
            "calibrations": calibrations,
            "calibration_points": points.assign(used=number >= 0),
            "instrument_constants": constants,
            "findings": findings,
        },
        fleet,
        {},
    )
