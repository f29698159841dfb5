"""V0 and Q from the real histories of V-221 Tabel IV and VI."""

from pathlib import Path

import pytest

TABLES = Path(__file__).parents[2] / "data" / "tables"
CASTS = """cast_id,bottle,time,latitude,longitude,instrument_id,main,auxiliary
v0,1,1966-01-01,45,0,1882,5,5
v0,2,1966-01-01,45,0,5851,5,5
v0,3,1966-01-01,45,0,5918,5,5
v0,4,1966-01-01,45,0,5852,5,5
shallow,1,1965-02-15,45,0,5850,5,5
shallow,1,1965-02-15,45,0,5697,10,5
deep,1,1965-02-15,45,0,5850,5,5
deep,1,1965-02-15,45,0,5697,34.3,5
between,1,1959-10-25,45,0,1882,5,5
between,1,1959-10-25,45,0,5697,10,5
registered,1,1965-02-15,45,0,5850,5,5
registered,1,1965-02-15,45,0,7261,10,5
weak,1,1965-02-15,45,0,5850,5,5
weak,2,1965-02-15,45,0,12345,5,5
"""
REGISTER = """instrument_id,kind,v0,q
1882,reversing_protected,,
5850,reversing_protected,,
5851,reversing_protected,,
5852,reversing_protected,77,
12345,reversing_protected,,
7261,reversing_unprotected,,0.07
"""
ONLY_IN_BRACKETS = "\tFabr.\tK.N.M.I. '67\tK.N.M.I. '68\n12345\t\t(101.0)\t(103.0)\n54321\t99\t\t\n"


@pytest.fixture(scope="module")
def working(build_archive):
    run = build_archive(
        {"tables": TABLES, "casts.csv": CASTS, "register.csv": REGISTER, "v0.tsv": ONLY_IN_BRACKETS}
    )
    return run.table("bottle_thermometers").set_index(["cast_id", "instrument_id"])


def test_v0_is_the_median_of_the_well_supported_values(working):
    # 1882 has 109, which Hamaker found wrong, 99.9 and (94.5). 5918 has 124, 126.7 and two in
    # brackets. 5851 has 91, 90.0, 92.2 and two in brackets.
    expected = {"1882": 99.9, "5918": 125.35, "5851": 91, "5852": 77}
    assert working.v0["v0"].to_dict() == pytest.approx(expected)


def test_single_determinations_serve_only_where_there_is_nothing_else(working):
    assert working.v0["weak", "12345"] == 102
    assert list(working.index[working["flags"].str.contains("weak_v0")]) == [("weak", "12345")]


def test_q_follows_depth_and_time(working):
    # 5697 had 0.0952 in 1954, and in February 1965 0.0948 at 1000 m and 0.0942 at 3000 m.
    assert working.depth_m["deep", "5697"] == pytest.approx(3000, abs=30)
    assert working.q["deep", "5697"] == pytest.approx(0.0942, abs=1e-5)
    assert working.q["shallow", "5697"] == pytest.approx(0.0948, abs=1e-5)
    assert working.q["between", "5697"] == pytest.approx(0.0950, abs=1e-5)


def test_a_q_in_the_register_wins(working):
    assert working.q["registered", "7261"] == 0.07
