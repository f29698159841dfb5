"""Limits, verdicts and the four categories of KNMI TR-328."""

import pandas as pd
import pytest
from scipy.stats import norm

from herijk.settings import Settings
from tests.calibration.sheets import analysed, history, own_day, sheet

COLUMNS = [
    "passed_as_practised",
    "passed_strict",
    "passed_recommended",
    "should_have_been_rejected",
]
HPA = {"unit": "hPa", "points": [1000.0]}
SINGLE = {
    "at 0.07": ("2005", -0.07, {}, {}, [True, True, True, False]),
    "at 0.10": ("2005", -0.10, {}, {}, [True, True, False, False]),
    "0.12 rounds down": ("2011-12-31", 0.12, {}, {}, [True, False, False, True]),
    "0.13 rounds up": ("2005", -0.13, {}, {}, [False, False, False, False]),
    "strict from 2012": ("2012-01-01", 0.101, {}, {}, [False, False, False, False]),
    "lab passed it": ("2015", 0.2, {"accepted": True}, {}, [True, False, False, True]),
    "lab failed it": ("2005", 0.01, {"accepted": False}, {}, [False, True, True, False]),
    "own limit": ("2005", 0.021, {}, {"tolerance": 0.02}, [False, False, True, False]),
    "barometer at 0.3": ("1950", 0.3, HPA, {"kind": "barometer"}, [True, True, None, False]),
    "barometer over": ("1950", 0.31, HPA, {"kind": "barometer"}, [False, False, None, False]),
    "glass": ("1965", 0.4, {}, {"kind": "reversing_protected"}, [None] * 4),
    "unknown kind": ("1965", 0.4, {}, {"kind": None}, [None] * 4),
}
FATES = {
    "good": ([0.02, 0.02], "in_service", "rightly_accepted"),
    "over": ([0.10, 0.11], "in_service", "wrongly_accepted"),
    "jumped": ([0.00, 0.06], None, "wrongly_accepted"),
    "failed but kept": ([0.19, 0.2], "in_service", "wrongly_accepted"),
    "failed": ([0.19, 0.2], None, "rightly_rejected"),
    "over and withdrawn": ([0.10, 0.11], "withdrawn", "rightly_rejected"),
    "broken": ([0.02, 0.02], "withdrawn", "gone_for_another_reason"),
    "lost": ([0.02, 0.02], None, "gone_for_another_reason"),
    "recovered": ([0.105, 0.095], None, "rightly_accepted"),
    "mended": ([0.19, 0.2], "in_service", None),
}


def plain(values):
    return [None if pd.isna(value) else value for value in values]


@pytest.fixture(scope="module")
def singles():
    return analysed(
        [sheet(name, date, size, **columns) for name, (date, size, columns, *_) in SINGLE.items()],
        register={name: case[3] for name, case in SINGLE.items()},
    )


@pytest.fixture(scope="module")
def fates():
    return analysed(
        [
            page
            for number, (name, (levels, *_)) in enumerate(FATES.items())
            for page in history(name, levels, day=own_day(number))
        ],
        register={name: {"status": case[1]} for name, case in FATES.items()},
        events=[("lost", "2004-01-01", "withdrawn"), ("mended", "2004-01-01", "repaired")],
    )


@pytest.mark.parametrize("name", SINGLE)
def test_the_three_limits(singles, name):
    assert plain(singles.of("verdicts", name).loc[0, COLUMNS]) == SINGLE[name][4]


def test_each_calibration_over_the_strict_limit_is_a_finding(singles):
    findings = singles["findings"].query("kind == 'out_of_tolerance'")
    over = {name: abs(case[1]) for name, case in SINGLE.items() if case[4][1] is False}
    assert dict(zip(findings["instrument_id"], findings["size"], strict=True)) == over


def test_conformity_is_the_normal_probability_inside_the_limits(singles):
    found = analysed([sheet("a", "2005", [-0.08, 0.09], [0.0, 20.0], uncertainty=0.04)])
    expected = norm.cdf(0.01 / 0.02) - norm.cdf(-0.02 / 0.02)
    assert found["verdicts"]["conformity_probability"][0] == pytest.approx(expected)
    assert singles.of("verdicts", "at 0.10")["conformity_probability"][0] == pytest.approx(0.5)
    assert singles.of("verdicts", "glass")["conformity_probability"].isna().all()


@pytest.mark.parametrize("name", FATES)
def test_the_four_categories(fates, name):
    assert plain(fates.of("instrument_categories", name)["category"]) == [FATES[name][2]]


@pytest.mark.parametrize(
    ("name", "date", "flagged"),
    [
        ("over", "2002-01-01", False),
        ("over", "2030-01-01", True),
        ("recovered", "2002-01-01", True),
        ("recovered", "2004-01-01", False),
        ("mended", "2003-12-31", True),
        ("mended", "2004-01-01", False),
    ],
)
def test_readings_are_flagged_until_a_good_calibration_or_a_repair(fates, name, date, flagged):
    assert ("rejected_instrument" in fates.at(name, date)[3]) == flagged


def test_one_setting_of_a_kind_leaves_its_others_alone():
    rules = Settings.model_validate({"calibration": {"platinum": {"tolerance": 0.2}}}).calibration
    assert (rules.platinum.tolerance, rules.platinum.uncertainty) == (0.2, 0.011)
