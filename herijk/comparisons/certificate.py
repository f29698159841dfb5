"""What a test certificate says, from the published database alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from herijk.comparisons.lookup import Row, choose, listed, select
from herijk.flags import MEANINGS
from herijk.notation import symbol, written_date
from herijk.physics.units import PRESSURE_UNITS, hectopascals

_THIS_ONE = "instrument_id = ? AND calibrated_on = ? AND lab IS NOT DISTINCT FROM ?"
_CONDITIONS = {
    "temperature": ("Temperature", "°C"),
    "gravity_m_s2": ("Gravity", "m/s²"),
    "ambient_pressure_hpa": ("Air pressure", "hPa"),
    "static_pressure_bar": ("Static pressure", "bar"),
    "below_standard_mm": ("Below the standard", "mm"),
}
_DESIGNS = {
    "u_tube": "U-tube manometer",
    "cistern": "cistern manometer",
    "float_u_tube": "U-tube float manometer",
    "float_cistern": "cistern float manometer",
    "inclined_tube": "inclined-tube manometer",
    "diving_bell": "diving bell",
    "direct": "direct-reading manometer",
}
_OF_A_COMPARISON = (
    "too_few_points",
    "no_return_run",
    "weak_standard",
    "comparison_unusable",
    "comparison_superseded",
)


@dataclass(frozen=True)
class Figures:
    """A table with its cells already worded."""

    title: str
    note: str
    headings: Sequence[tuple[str, str]]
    """The name and the unit of each column."""
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Certificate:
    """A comparison in words and figures. Any of the text may be the user's own."""

    instrument_id: str
    facts: Sequence[tuple[str, str]]
    verdict: str
    result: Sequence[str]
    tables: Sequence[Figures]
    remarks: Sequence[str]
    origin: Sequence[str]


def certificate_of(
    db: DuckDBPyConnection, instrument_id: str, on: str | None = None, lab: str | None = None
) -> Certificate:
    """The instrument's last comparison, or the last whose date starts with `on`."""
    result, others = choose(db, instrument_id, on, lab)
    key = [instrument_id, result["calibrated_on"], result["lab"]]
    rows = select(db, f"FROM comparisons WHERE {_THIS_ONE} ORDER BY date, source_id, line", key)
    points = select(
        db, f"FROM calibration_points WHERE {_THIS_ONE} AND part = 'main' ORDER BY point", key
    )
    verdicts = select(db, f"FROM verdicts WHERE {_THIS_ONE} AND part = 'main'", key)
    verdict = verdicts[0] if verdicts else {}
    standards = [name for name in dict.fromkeys(row["standard_id"] for row in rows) if name]
    register = {
        row["instrument_id"]: row
        for row in select(
            db,
            "FROM instruments WHERE list_contains(?, instrument_id)",
            [[instrument_id, *standards]],
        )
    }
    facts = [
        ("Instrument", _described(instrument_id, register)),
        *(("Standard", _described(name, register)) for name in standards),
        ("Standard", "" if standards else "not named"),
        ("Test", result["test"]),
        ("Laboratory", result["lab"]),
        ("Station", ", ".join(_stations(db, rows))),
        ("Date", _span([written_date(row["date"], row["date_precision"]) for row in rows])),
        *_conditions(rows),
    ]
    decimals = _decimals([row["standard_uncertainty"] for row in rows])
    return Certificate(
        instrument_id,
        [(name, text) for name, text in facts if text],
        _headline(verdict, result),
        _result(result, verdict, decimals),
        [_readings(rows, result["unit"], decimals), _corrections(points, result, register)],
        _remarks(db, result, rows),
        _origin(db, rows, others),
    )


def _span(values: Sequence[Any], form: str = "") -> str:
    return " to ".join(dict.fromkeys(format(value, form) for value in (min(values), max(values))))


def _described(name: str, register: Mapping[str, Row]) -> str:
    row = register.get(name, {})
    what = _DESIGNS.get(row.get("design", ""), row.get("design") or row.get("kind"))
    filling = f"filled with {row['liquid']}" if row.get("liquid") in ("mercury", "water") else None
    measures = f"for {row['measures']} pressure" if row.get("measures") else None
    slope = f"at {row['inclination_deg']:g}°" if row.get("inclination_deg") else None
    make = " ".join(filter(None, (row.get("maker"), row.get("model"))))
    details = ", ".join(filter(None, (what, slope, filling, measures, make)))
    return f"{name}: {details}" if details else name


def _stations(db: DuckDBPyConnection, rows: Sequence[Row]) -> list[str]:
    ids = sorted({row["station_id"] for row in rows} - {None})
    known = select(db, "FROM stations WHERE list_contains(?::VARCHAR[], station_id)", [ids])
    names = {row["station_id"]: row["name"] for row in known}
    return [f"{names[each]} ({each})" if names.get(each) else each for each in ids]


def _conditions(rows: Sequence[Row]) -> list[tuple[str, str]]:
    return [
        (label, f"{_span(values, '.7g')} {unit}")
        for name, (label, unit) in _CONDITIONS.items()
        if (values := [row[name] for row in rows if row[name] is not None])
    ]


def _decimals(uncertainties: Sequence[float | None]) -> int:
    """Enough for two digits of the smallest uncertainty."""
    smallest = min(filter(None, uncertainties), default=0.01)
    return min(max(1 - math.floor(math.log10(smallest)), 0), 6)


def _figure(value: float | None, decimals: int, sign: str = "") -> str:
    return "" if value is None else f"{value:{sign}z.{decimals}f}"


def _headline(verdict: Row, result: Row) -> str:
    if verdict.get("passed_strict") is None:
        by_agreement = {True: "Reads true", False: "Needs its corrections", None: "No verdict"}
        return by_agreement[result["agrees"]]
    if verdict["passed_strict"] and verdict["should_have_been_rejected"]:
        return "Within tolerance, but it has jumped"
    return "Passed" if verdict["passed_strict"] else "Failed"


def _result(result: Row, verdict: Row, decimals: int) -> list[str]:
    unit, mean = symbol(result["unit"]), result["mean_error"]
    judged = verdict.get("passed_strict") is not None
    lines = [verdict["reason"]] if judged else []
    sentence = f"It reads {_figure(abs(mean), decimals)} {unit} too {'high' if mean > 0 else 'low'}"
    if result["readings"] > 1:
        sentence += (
            f" on average, and is at most {_figure(result['max_abs_error'], decimals)} {unit} off"
        )
    if round(result["max_abs_error"], decimals):
        lines.append(f"{sentence}.")
    if result["agrees"] is not None:
        agrees = "agrees" if result["agrees"] else "does not agree"
        lines.append(f"It {agrees} with the standard within the uncertainty of the comparison.")
    if result["hysteresis"] is not None:
        gap = _figure(result["hysteresis"], decimals)
        lines.append(f"The runs up and down differ by at most {gap} {unit}.")
    if not judged:
        lines.append("It has no tolerance in the register, so it neither passes nor fails.")
    return lines


def _readings(rows: Sequence[Row], unit: str, decimals: int) -> Figures:
    def figures(name: str, sign: str = "") -> list[str]:
        return [_figure(row[name], decimals, sign) for row in rows]

    days = [written_date(row["date"], row["date_precision"]) for row in rows]
    read = [
        "" if row["reading"] is None else f"{row['reading']:.8g} {symbol(row['raw_unit'])}"
        for row in rows
    ]
    columns = {
        ("Date", ""): days if len(set(days)) > 1 else [],
        ("Run", ""): [row["direction"] or "" for row in rows],
        ("Reading", ""): read,
        ("Standard", symbol(unit)): figures("standard_value"),
        ("Instrument", symbol(unit)): figures("indicated_value"),
        ("Error", symbol(unit)): figures("error", "+"),
        ("Uncertainty", symbol(unit)): figures("uncertainty"),
        ("Remark", ""): ["not used" if row["correction"] is None else "" for row in rows],
    }
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    note = "Both are reduced, and hold at the instrument's level. Uncertainties are for k = 2."
    return Figures("Measurements", note, list(filled), list(zip(*filled.values(), strict=True)))


def _corrections(points: Sequence[Row], result: Row, register: Mapping[str, Row]) -> Figures:
    """In the unit of the instrument's scale, where the corrections can be added by hand."""
    own = register.get(result["instrument_id"], {}).get("unit")
    unit, size = (own, hectopascals(1, own)) if own in PRESSURE_UNITS else (result["unit"], 1)
    names = {"point": "", "correction": "+", "uncertainty": ""}
    scaled = [{name: row[name] and float(row[name] / size) for name in names} for row in points]
    decimals = _decimals([row["uncertainty"] for row in scaled])
    between = (
        "It is the mean of all measurements, and holds over their whole range."
        if result["evaluation"] == "mean"
        else "Interpolate between readings." * (len(points) > 1)
    )
    return Figures(
        "Corrections",
        f"Add the correction to the reading, and then reduce it. {between}".strip(),
        [(name, symbol(unit)) for name in ("Reading", "Correction", "Uncertainty")],
        [[_figure(row[name], decimals, sign) for name, sign in names.items()] for row in scaled],
    )


def _remarks(db: DuckDBPyConnection, result: Row, rows: Sequence[Row]) -> list[str]:
    places = {(row["source_id"], row["line"]) for row in rows}
    found = select(
        db,
        "FROM findings WHERE instrument_id = ? AND calibrated_on = ? ORDER BY kind, message",
        [result["instrument_id"], result["calibrated_on"]],
    )
    remarks = [
        row["message"]
        for row in found
        if row["kind"] in _OF_A_COMPARISON and (row["source_id"], row["line"]) in places
    ]
    for column, whose in (("flags", "Instrument"), ("standard_flags", "Standard")):
        used = (row[column] for row in rows if row["correction"] is not None)
        names = sorted({name for text in used for name in text.split(",") if name})
        remarks += [f"{whose}: {MEANINGS.get(name, name)}" for name in names]
    return [remark.replace("`", "") for remark in remarks]


def _origin(db: DuckDBPyConnection, rows: Sequence[Row], others: Sequence[Row]) -> list[str]:
    lines = []
    ids = sorted({row["source_id"] for row in rows})
    for source in select(db, "FROM sources WHERE list_contains(?, source_id) ORDER BY path", [ids]):
        used = [row["line"] for row in rows if row["source_id"] == source["source_id"]]
        invented = " These data are synthetic." * ("synthetic" in source["path"].lower())
        lines.append(f"From {source['path']}, line{'s' * (len(used) > 1)} {_span(used)}.{invented}")
    made = {row["name"]: row["value"] for row in select(db, "FROM metadata")}
    lines.append(
        f"Worked out by herijk {made['herijk_version']} (run {made['run_id']}), by the methods of"
        " PTB-Prüfregel 15. This page was not issued by the laboratory."
    )
    if others:
        lines.append(f"Other comparisons of this instrument: {listed(others)}.")
    return lines
