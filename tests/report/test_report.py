"""The report's text and data, without a browser."""

import html
import json
import re

import duckdb
import numpy as np
import pytest

from herijk.report import write_report, writing


def text_of(file, section=None):
    page = file.read_text(encoding="utf-8").split("<script>")[0]
    if section:
        page = re.search(f'<section id="{section}">(.*?)</section>', page, re.DOTALL)[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def shelf_of(file, name):
    page = file.read_text(encoding="utf-8")
    start = page.index(f" {name}: ", page.index("const DATA = ")) + len(name) + 3
    return json.JSONDecoder().raw_decode(page, start)[0]


def item_of(file, shelf, name):
    return next(item for item in shelf_of(file, shelf)["items"] if item["id"] == name)


def _curves(name, *years_and_corrections):
    return "".join(
        f"{name},{date},{point},{correction}\n"
        for date, correction in years_and_corrections
        for point in (0, 20)
    )


@pytest.fixture(scope="module")
def small(build_archive):
    """`lax` passes wrongly in 2000 and 2004. `worn` does so in 2000, and fails in mid-2001."""
    days = np.arange("2000-01-01", "2006-01-01", dtype="datetime64[D]")
    return build_archive(
        {
            "instruments.csv": "instrument_id,kind\nlax,platinum\nworn,platinum\nfine,platinum\n",
            "calibrations.csv": "instrument_id,date,point,correction\n"
            + _curves("lax", ("2000-01-01", 0.101), ("2002-01-01", 0.1), ("2004-03-10", 0.101))
            + _curves("worn", ("2000-02-01", 0.124), ("2001-06-15", 0.126))
            + _curves("fine", ("2000-03-01", 0.02), ("2004-02-01", 0.02)),
            "deployments.csv": "instrument_id,station_id,variable,start,end\n"
            "lax,A,air_temperature,2000-01-01,\n"
            "worn,B,air_temperature,2000-01-01,2002-01-01\n"
            "fine,B,air_temperature,2002-01-01,\n",
            "readings.csv": "station_id,variable,time,value\n"
            + "".join(f"{place},air_temperature,{day},10\n" for place in "AB" for day in days)
            + "".join(f"A,air_temperature,2007-01-{day:02},warm\n" for day in range(1, 26)),
        }
    )


def test_the_bundled_report_opens_with_the_sensor_of_tr328(bundled):
    file = bundled.out / "report.html"
    assert b'<meta name="generator" content="herijk">' in file.read_bytes()[:2000]
    answer = text_of(file, "answer")
    assert re.search(r"1 of \d+ judged instruments should have been rejected", answer)
    assert "01.02.203.068 2009-02-12 Its largest correction, 0.107 °C" in answer
    assert "SYN1 synthetic 2009–2010" in answer
    assert "Part of this data is synthetic" in answer
    assert bundled.sql("SELECT value FROM metadata WHERE name = 'run_id'")["value"][0] in answer


def test_only_invented_instruments_are_marked_synthetic(bundled, small):
    file = bundled.out / "report.html"
    assert "synthetic" in item_of(file, "instruments", "SYN-PT-1")
    assert "synthetic" not in item_of(file, "instruments", "01.02.203.068")
    assert "synthetic" not in text_of(small.out / "report.html", "answer")


def test_the_years_and_readings_touched(small):
    answer = text_of(small.out / "report.html", "answer")
    assert "2 of 3 judged instruments should have been rejected" in answer
    assert "2 stations in 2000–2001, 2004 onwards" in answer
    lax = 366 + 365 + (366 - 31 - 29 - 9) + 365
    assert f"A 2000–2001, 2004 onwards {lax:,}" in answer
    exact = small.sql("SELECT instrument_id, sum(readings) FROM wrongly_accepted_impact GROUP BY 1")
    assert dict(exact.to_numpy()) == {"lax": lax, "worn": 335 + 165}


def test_a_month_that_the_lab_s_own_rejection_splits_gives_an_upper_bound(small):
    answer = text_of(small.out / "report.html", "answer")
    assert f"B 2000–2001 ≤ {335 + 181}" in answer
    assert "At least 184 readings came from instruments that the lab itself had rejected" in answer


def test_the_drift_band_is_what_the_readings_got(small):
    drift = item_of(small.out / "report.html", "instruments", "lax")["drift"]
    stored = small.sql(
        "SELECT time_utc::DATE - DATE '1970-01-01' AS day, zero_correction FROM readings "
        "WHERE instrument_id = 'lax'"
    ).set_index("day")["zero_correction"]
    drawn = {d: c for d, c in zip(drift["days"], drift["correction"], strict=True) if d in stored}
    assert len(set(drawn.values())) > 3
    assert list(drawn.values()) == pytest.approx(stored[list(drawn)].tolist(), abs=6e-5)


def test_a_station_s_months_and_break(small):
    file = small.out / "report.html"
    fields, station = shelf_of(file, "stations")["fields"], item_of(file, "stations", "B")
    series = dict(zip(fields["series"], station["series"][1][0], strict=True))
    assert series["steps"] == list(range(2000 * 12, 2006 * 12))
    assert series["correction"][23:25] == [0.126, 0.02]
    assert series["rejected"] == list(range(2000 * 12 + 1, 2002 * 12))
    (swap,) = station["breaks"][1]
    assert dict(zip(fields["breaks"], swap, strict=True))["size"] == -0.106


def test_the_mean_curve_is_of_each_instrument_s_last_calibration(small):
    page = (small.out / "report.html").read_text(encoding="utf-8")
    fixed = json.JSONDecoder().raw_decode(page, page.index("const DATA = {...") + 17)[0]
    (batch,) = fixed["groups"]["items"][0]["batches"]
    last = [0.101, 0.126, 0.02]
    assert (batch["years"], batch["points"]) == ("2000–2004", [0, 20])
    assert batch["mean"] == pytest.approx([np.mean(last)] * 2, abs=1e-5)
    assert batch["spread"] == pytest.approx([np.std(last, ddof=1)] * 2, abs=1e-5)


def test_the_quarantine_is_counted_whole_and_says_that_it_is_cut_short(small):
    quarantine = text_of(small.out / "report.html", "quarantine")
    assert "These are the first 20 of 25" in quarantine
    assert quarantine.count("readings.csv, line") == 20


def test_an_archive_that_settles_nothing(sparse):
    answer = text_of(sparse.out / "report.html", "answer")
    assert "No instrument could be judged" in answer
    assert "1 file could not be read" in answer
    assert "3 instruments" in answer, "one of them is named only by a reading"
    assert "broken.csv" in text_of(sparse.out / "report.html", "files")


@pytest.fixture
def without_readings(bundled):
    """The bundled output, but for the one table that is too large for the report to read."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH '{bundled.out / 'herijk.duckdb'}' AS published (READ_ONLY)")
        names = db.sql("SELECT table_name FROM duckdb_tables() WHERE table_name <> 'readings'")
        for (name,) in names.fetchall():
            db.execute(f"CREATE TABLE {name} AS FROM published.{name}")
        db.execute("DETACH published")
        yield db


def test_the_same_tables_give_the_same_bytes_without_readings(bundled, without_readings, tmp_path):
    write_report(without_readings, tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == (bundled.out / "report.html").read_bytes()


def test_empty_tables(without_readings, tmp_path):
    for (name,) in without_readings.sql("SHOW TABLES").fetchall():
        without_readings.execute(f"DELETE FROM {name}")
    write_report(without_readings, tmp_path / "empty.html")
    assert "No row was refused" in text_of(tmp_path / "empty.html", "quarantine")


def test_a_page_that_would_be_too_large_keeps_what_matters_most(
    bundled, without_readings, tmp_path, monkeypatch
):
    largest = (bundled.out / "report.html").stat().st_size - 30_000
    monkeypatch.setattr(writing, "LARGEST", largest)
    write_report(without_readings, tmp_path / "cut.html")
    shelf = shelf_of(tmp_path / "cut.html", "instruments")
    assert (tmp_path / "cut.html").stat().st_size < largest + 1000
    assert shelf["items"][0]["id"] == "01.02.203.068"
    assert len(shelf["items"]) < shelf["total"] == len(bundled.table("instruments"))
