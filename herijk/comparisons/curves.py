"""From the reduced rows of one comparison to its calibration points and its summary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from herijk.arrays import Floats, Integers
from herijk.physics.student import student_interval

_SAME_POINT = 0.02
"""Settings of the standard within this share of the tested range are one test point."""
_WEATHER_HPA = 150.0
_DECIMALS = 9  # so that a correction that is exactly at the tolerance stays there


@dataclass(frozen=True)
class Point:
    """A calibration point, and the first row that it rests on."""

    point: float
    correction: float
    uncertainty: float
    source_id: int
    line: int


@dataclass(frozen=True)
class Summary:
    """What one comparison showed: its row of `comparison_results`, less what names it."""

    evaluation: str
    readings: int
    points: int
    unit: str
    mean_error: float
    max_abs_error: float
    hysteresis: float
    standard_ratio: float
    agrees: bool | None
    source_id: int
    line: int


@dataclass(frozen=True)
class Outcome:
    """The points and the summary of one comparison."""

    points: list[Point]
    summary: Summary
    both_ways: bool
    """Whether there was a run down as well as up."""


def evaluate(rows: pd.DataFrame, instrument: Mapping[str, Any], limit: float | None) -> Outcome:
    """Work out the usable rows of one comparison. `limit` is the instrument's tolerance."""
    rows = rows.sort_values(["standard_value", "point", "source_id", "line"])
    error, uncertainty = rows["error"].to_numpy(), rows["uncertainty"].to_numpy()
    steps = _test_points(rows["standard_value"].to_numpy(), rows["point"].to_numpy())
    evaluation = _evaluation(rows, instrument)
    if evaluation == "mean":
        points = _index_correction(rows)
    else:
        points = [
            _point(rows.iloc[at], np.ptp(rows["correction"].to_numpy()[at]) / 2) for at in steps
        ]

    # PTB §5.1 weighs the standard against the instrument's error: that allowed, or else that found.
    allowed = np.fmax(np.abs(error).max(), rows["own_uncertainty"].max())
    if limit is not None:
        allowed = limit * rows["gain"].mean()
    weakest = rows["standard_uncertainty"].max(skipna=False)
    first = rows.sort_values(["source_id", "line"]).iloc[0]
    summary = Summary(
        evaluation=evaluation,
        readings=len(rows),
        points=len(rows) if evaluation == "mean" else len(steps),
        unit=first["unit"],
        mean_error=error.mean(),
        max_abs_error=np.abs(error).max(),
        hysteresis=_hysteresis(rows, steps),
        standard_ratio=allowed / weakest if weakest > 0 else np.nan,
        agrees=None if np.isnan(uncertainty).any() else bool((np.abs(error) <= uncertainty).all()),
        source_id=first["source_id"],
        line=first["line"],
    )
    directions = set(rows["direction"].dropna())
    return Outcome(points, summary, len(directions) == 2 if directions else len(steps) < len(rows))


def _evaluation(rows: pd.DataFrame, instrument: Mapping[str, Any]) -> str:
    """PTB §7.1: a barometer that is compared in the weather of several days gets one correction."""
    asked = rows["evaluation"].dropna()
    if len(asked):
        return "mean" if (asked == "mean").all() else "points"
    in_the_weather = rows["date"].nunique() > 1 and np.ptp(rows["point"]) < _WEATHER_HPA
    return "mean" if instrument.get("kind") == "barometer" and in_the_weather else "points"


def _test_points(standard: Floats, point: Floats) -> list[Integers]:
    """The rows of each test point. `standard` is in order."""
    reach = _SAME_POINT * np.ptp(standard)
    step, start, count = np.zeros(len(standard), int), 0, 0
    while start < len(standard):
        end = int(np.searchsorted(standard, standard[start] + reach, side="right"))
        step[start:end], start, count = count, end, count + 1
    # A curve has one correction at a reading, even if a sticking instrument showed it twice.
    means = np.bincount(step, point) / np.bincount(step)
    step = np.unique(means.round(_DECIMALS), return_inverse=True)[1][step]
    return [np.flatnonzero(step == each) for each in range(step.max() + 1)]


def _point(rows: pd.DataFrame, scatter: float) -> Point:
    """The mean of some rows. Repeating shrinks the instrument's share only, not the standard's."""
    gain = rows["gain"].mean()
    own = np.nan_to_num(rows["own_uncertainty"].mean()) / gain / np.sqrt(len(rows))
    standard = rows["standard_uncertainty"].mean(skipna=False) / gain
    first = rows.sort_values(["source_id", "line"]).iloc[0]
    return Point(
        round(rows["point"].mean(), _DECIMALS),
        round(rows["correction"].mean(), _DECIMALS),
        float(np.hypot(standard, max(own, scatter))),
        first["source_id"],
        first["line"],
    )


def _index_correction(rows: pd.DataFrame) -> list[Point]:
    """The mean correction at both ends of the range, so that it holds in between."""
    scatter = student_interval(rows["correction"]).half_width if len(rows) > 1 else 0.0
    mean = _point(rows, scatter)
    ends = rows.loc[[rows["point"].idxmin(), rows["point"].idxmax()]].drop_duplicates("point")
    return [
        Point(round(point, _DECIMALS), mean.correction, mean.uncertainty, source_id, line)
        for point, source_id, line in zip(
            ends["point"], ends["source_id"], ends["line"], strict=True
        )
    ]


def _hysteresis(rows: pd.DataFrame, steps: list[Integers]) -> float:
    error = rows["error"].to_numpy()
    up, down = (rows["direction"].eq(way).to_numpy(bool, na_value=False) for way in ("up", "down"))
    gaps = [
        abs(error[at][down[at]].mean() - error[at][up[at]].mean())
        for at in steps
        if up[at].any() and down[at].any()
    ]
    return max(gaps, default=np.nan)
