"""Sensors that drift and jump, and a lab that calibrates them and has its off days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from herijk.arrays import Floats, Integers, Times
from herijk.simulate.recipe import Recipe

__all__ = ["SyntheticFleet", "make_fleet"]

_YEAR = 365.25
_TOP = 35.0


@dataclass(frozen=True)
class Sensors:
    """The true corrections. Days count from the fleet's start; rows are sensors."""

    recipe: Recipe
    born: Floats
    level: Floats
    slope: Floats
    bow: Floats
    drift: Floats
    settling: Floats
    settling_years: Floats
    jump_day: Floats
    jump_level: Floats
    jump_slope: Floats
    """A column per interval; 0 where nothing happens."""

    def correction(self, sensor: Integers, day: Floats, reading: Floats) -> Floats:
        """True value minus reading."""
        x = reading - self.recipe.pivot
        age = np.maximum(day - self.born[sensor], 0) / _YEAR
        total = self.level[sensor] + self.slope[sensor] * x + self.bow[sensor] * x * (x - 20)
        total += self.drift[sensor] * age
        # Not the exponential that the analysis assumes, so that it is not tried on its own model.
        total -= self.settling[sensor] * (1 - (1 + age / self.settling_years[sensor]) ** -0.7)
        for column in range(self.jump_day.shape[1]):
            moved = self.jump_level[sensor, column] + self.jump_slope[sensor, column] * x
            total += np.where(day > self.jump_day[sensor, column], moved, 0)
        return total * self.recipe.factor


@dataclass(frozen=True)
class SyntheticFleet:
    """What the archive holds of a fleet, and the truth behind it."""

    recipe: Recipe
    instruments: pd.DataFrame
    points: pd.DataFrame
    truth: pd.DataFrame
    """A row per calibration: its `sensor` and `day`, and its `jump` since the one before (at the
    top of the range, if `jump_in_slope`), `jumped_on`, `batch_offset` and `outlier`."""
    sensors: Sensors

    def date(self, day: np.ndarray) -> Times:
        """The moment of a day number."""
        return _date(self.recipe, day)


def make_fleet(recipe: Recipe) -> SyntheticFleet:
    """The fleet of a recipe. The same recipe gives the same fleet."""
    rng = np.random.default_rng([recipe.seed, 1])
    lab_days, visits = _schedule(recipe, rng)
    sensors = _sensors(recipe, lab_days[np.minimum(visits, len(lab_days) - 1)], rng)
    came = visits < len(lab_days)
    came[:, 1:] &= visits[:, 1:] > visits[:, :-1]
    sensor, turn = np.nonzero(came)
    day = lab_days[visits[came]]
    batch = _sometimes(rng, len(lab_days), recipe.batch_chance, recipe.batch_sizes)[visits[came]]
    outlier = _sometimes(rng, len(day), recipe.outlier_chance, (0.045, 0.10))

    grid = np.linspace(-15, _TOP, recipe.points) if recipe.points > 1 else np.zeros(1)
    grid = np.round(recipe.pivot + grid, 1)
    true = sensors.correction(sensor[:, None], day[:, None], grid[None, :])
    # The scatter is part common to a certificate and part each point's own, as in TR-328, Tabel 5.
    error = 0.8 * rng.normal(size=(len(day), 1)) + 0.6 * rng.normal(size=true.shape)
    error = recipe.scatter * error + (batch + outlier)[:, None]
    found = np.round(true + recipe.factor * error, 3) + 0.0

    names = np.char.add("SIM-", np.char.zfill(np.arange(1, recipe.sensors + 1).astype(str), 4))
    turned = sensors.jump_slope[sensor, turn] * _TOP
    jump = sensors.jump_level[sensor, turn] + turned
    truth = pd.DataFrame(
        {
            "instrument_id": names[sensor],
            "calibrated_on": _date(recipe, day),
            "sensor": sensor,
            "day": day,
            "jump": recipe.factor * jump,
            "jump_in_slope": turned != 0,
            "jumped_on": pd.Series(_date(recipe, sensors.jump_day[sensor, turn])).where(jump != 0),
            "batch_offset": recipe.factor * batch,
            "outlier": recipe.factor * outlier,
        }
    )
    limit = np.where(truth["calibrated_on"] < "2012-01-01", 0.1245, 0.1005)
    truth["failed"] = (np.abs(found).max(axis=1) > limit) & (
        recipe.withdraw and recipe.kind == "platinum"
    )
    alive = (truth.groupby("sensor")["failed"].cumsum() == truth["failed"]).to_numpy()
    truth = truth[alive].reset_index(drop=True)
    points = truth.loc[truth.index.repeat(len(grid)), ["instrument_id", "calibrated_on"]].assign(
        point=np.tile(grid, len(truth)),
        correction=found[alive].ravel(),
        unit=recipe.unit,
        lab="synthetic lab",
        uncertainty=round(2 * recipe.scatter * recipe.factor, 6),
    )
    withdrawn = np.isin(np.arange(recipe.sensors), truth.loc[truth["failed"], "sensor"])
    instruments = pd.DataFrame(
        {
            "instrument_id": names,
            "kind": recipe.kind,
            "maker": "synthetic",
            "status": np.where(withdrawn, "withdrawn", "in_service"),
        }
    )
    return SyntheticFleet(recipe, instruments, points.reset_index(drop=True), truth, sensors)


def _date(recipe: Recipe, day: np.ndarray) -> Times:
    start = np.datetime64(f"{recipe.first_year:04}-01-01", "us")
    return start + np.round(day * 86400).astype("timedelta64[s]")


def _schedule(recipe: Recipe, rng: Generator) -> tuple[Floats, Integers]:
    """The lab's days, and per sensor and turn the one it comes on; past the last if it does not."""
    span, interval = recipe.years * _YEAR, recipe.interval_months / 12 * _YEAR
    turns = int(span / interval / 0.8) + 1
    count = max(recipe.sensors / recipe.batch_size, 4) * span / interval
    lab_days = np.unique(np.round(np.linspace(0, span - 1, max(round(count), 2))))
    waits = rng.uniform(0.8, 1.05, (recipe.sensors, turns)) * interval
    waits[:, 0] = rng.uniform(0, min(interval, span - 1), recipe.sensors)
    return lab_days, np.searchsorted(lab_days, np.cumsum(waits, axis=1))


def _sensors(recipe: Recipe, days: Floats, rng: Generator) -> Sensors:
    count = recipe.sensors
    previous = np.column_stack([days[:, 0], days[:, :-1]])
    size = _sometimes(rng, days.size, recipe.jump_chance, recipe.jump_sizes).reshape(days.shape)
    size[days == previous] = 0
    turns = (rng.random(days.shape) < 0.25) & (recipe.points > 1)
    return Sensors(
        recipe,
        born=days[:, 0],
        level=rng.normal(-0.03, 0.045, count),
        slope=rng.normal(-0.0006, 0.0004, count) * (recipe.points > 1),
        bow=rng.normal(0, 4e-6, count) * (recipe.points > 1),
        drift=rng.normal(0, recipe.drift, count),
        settling=rng.uniform(0.03, 0.13, count) * (recipe.kind == "thermometer"),
        settling_years=rng.uniform(0.3, 1.0, count),
        jump_day=previous + rng.uniform(0.001, 0.999, days.shape) * (days - previous),
        jump_level=np.where(turns, 0, size),
        jump_slope=np.where(turns, size / _TOP, 0),
    )


def _sometimes(rng: Generator, count: int, chance: float, sizes: tuple[float, float]) -> Floats:
    """Mostly 0; by `chance`, a size in the range, of either sign."""
    return (rng.random(count) < chance) * rng.uniform(*sizes, count) * rng.choice([-1, 1], count)
