"""The stations at which a synthetic fleet serves, and what it reads there."""

import numpy as np
import pandas as pd

from herijk.simulate.fleet import SyntheticFleet

__all__ = ["deploy", "readings_at"]


def deploy(fleet: SyntheticFleet) -> pd.DataFrame:
    """Two sensors take turns at each station: the one that has just been calibrated serves."""
    turns = fleet.truth.assign(station=fleet.truth["sensor"] // 2)
    turns = turns.sort_values(["station", "day", "sensor"])
    passed = turns[~turns["failed"]].drop_duplicates(["station", "day"])
    relieved = passed.groupby("station")["day"].shift(-1).fillna(fleet.recipe.years * 365.25)
    failed_on = passed["sensor"].map(turns[turns["failed"]].set_index("sensor")["day"])
    end_day = np.floor(np.fmin(relieved.to_numpy(), failed_on.to_numpy()))
    served = passed[["instrument_id", "sensor", "station", "day"]].assign(
        station_id="SIM" + (passed["station"] + 1).astype("str").str.zfill(4),
        variable="air_pressure" if fleet.recipe.kind == "barometer" else "air_temperature",
        start=passed["calibrated_on"],
        end=fleet.date(end_day),
        end_day=end_day,
    )
    return served[served["end_day"] > served["day"]].reset_index(drop=True)


def readings_at(fleet: SyntheticFleet, served: pd.DataFrame) -> pd.DataFrame:
    """One station's readings to 0.01, from its rows of `deploy`, with the `true_value` of each."""
    recipe = fleet.recipe
    rng = np.random.default_rng([recipe.seed, 2, int(served["station"].iloc[0])])
    hours = np.arange(
        served["day"].iloc[0] * 24, served["end_day"].iloc[-1] * 24, recipe.reading_hours
    )
    turn = np.searchsorted(served["day"].to_numpy(), hours / 24, side="right") - 1
    on_duty = hours / 24 < served["end_day"].to_numpy()[turn]
    day, turn = hours[on_duty] / 24, turn[on_duty]
    season = -7.5 * np.cos(2 * np.pi * (day - 20) / 365.25) - 3 * np.cos(2 * np.pi * (day - 0.1))
    true = np.round(recipe.pivot + 11 + season + rng.normal(0, 3.5, len(day)), 4)
    error = fleet.sensors.correction(served["sensor"].to_numpy()[turn], day, true)
    return pd.DataFrame(
        {
            "station_id": served["station_id"].iloc[0],
            "variable": served["variable"].iloc[0],
            "time": fleet.date(day).astype("datetime64[s]"),
            "value": np.round(true - error, 2) + 0.0,
            "instrument_id": served["instrument_id"].to_numpy()[turn],
            "true_value": true,
        }
    )
