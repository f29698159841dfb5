"""Time whole runs of herijk beside a plain pandas script, and compare their values.

Usage: python benchmarks/national_scale.py BENCH WORK [--sensors 20] [--repeats 1]

BENCH holds make_archive.py, which writes 500,000 readings per sensor, and plain_script.py, the
baseline. WORK is a scratch folder: allow 15 GB at 200 sensors, and 16 GB of memory.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import duckdb
import psutil

HERIJK = Path(sys.executable).with_name("herijk")


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float


def measure(*command: object) -> Cost:
    """Wall time, and the peak of the resident memory of the process and all its children."""
    start, peak = time.perf_counter(), 0
    quiet = subprocess.DEVNULL
    process = psutil.Popen([str(word) for word in command], stdout=quiet, stderr=quiet)
    family, polls = [process], 0
    while process.poll() is None:
        with suppress(psutil.Error):
            # Looking for children is slow enough to disturb the timing, so it is done seldom.
            if (polls := polls + 1) % 20 == 0:
                family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{command} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, peak / 1e9)


def compare(ours: Path, plain: Path) -> tuple[int, float]:
    """How many readings both have, and the largest difference between them in mK."""
    with duckdb.connect(ours / "herijk.duckdb", read_only=True) as db:
        db.execute("SET enable_progress_bar = false")
        db.register("plain", db.read_parquet(str(plain / "readings.parquet")))
        [(count, largest)] = db.sql("""
            SELECT count(r.corrected_value), 1000 * max(abs(r.corrected_value - p.corrected_value))
            FROM readings r JOIN plain p ON r.instrument_id = p.instrument_id AND time_utc = p.time
        """).fetchall()
    return count, largest


def add_calibration(archive: Path) -> None:
    """The first sensor's last curve, found again 3 mK higher within its readings."""
    file = archive / "ijkresultaten.csv"
    lines = file.read_text().splitlines()
    sensor, _, *cells = lines[3].split(";")
    moved = (f"{float(cell.replace(',', '.')) + 0.003:.3f}".replace(".", ",") for cell in cells)
    file.write_text("\n".join([*lines, ";".join([sensor, "1-3-2002", *moved]), ""]))


def add_barometer(archive: Path) -> None:
    """One reading of pressure, after which few columns of `readings` are constant."""
    (archive / "stations.csv").write_text("station_id,latitude,elevation_m\nS,52.1,3\n")
    (archive / "pressure.csv").write_text(
        "station_id,variable,time,value,unit,attached_temperature,air_temperature\n"
        "S,air_pressure,2000-01-01 12:00,760,mmHg,20,10\n"
    )


def join_readings(archive: Path) -> None:
    """Put all the readings in one file."""
    with (archive / "all.csv").open("wb") as joined:
        for number, file in enumerate(sorted((archive / "readings").iterdir())):
            header, _, rows = file.read_bytes().partition(b"\n")
            joined.write(rows if number else header + b"\n" + rows)
            file.unlink()


def afresh(out: Path, *command: object) -> Cost:
    shutil.rmtree(out, ignore_errors=True)
    os.sync()
    return measure(*command, out)


def show(name: str, costs: list[Cost], against: str = "", others: Sequence[Cost] = ()) -> None:
    seconds, peak = median(c.seconds for c in costs), max(c.gigabytes for c in costs)
    line = f"  {name:24}{seconds:7.1f} s{peak:6.2f} GB"
    if others:
        ratios = [a.seconds / b.seconds for a, b in zip(costs, others, strict=True)]
        line += f"  {median(ratios):.2f} × {against} ({min(ratios):.2f} to {max(ratios):.2f})"
    print(line, flush=True)


def benchmark(bench: Path, work: Path, sensors: int, repeats: int) -> None:
    archive, plain, ours = (work / name for name in ("archive", "plain", "herijk"))
    shutil.rmtree(archive, ignore_errors=True)
    measure(sys.executable, bench / "make_archive.py", archive, sensors)
    run = (HERIJK, "run", archive, "--out")
    baseline, full, unchanged = [], [], []
    for _ in range(repeats):
        baseline.append(afresh(plain, sys.executable, bench / "plain_script.py", archive))
        full.append(afresh(ours, *run))
        unchanged.append(measure(*run, ours))
    count, largest = compare(ours, plain)
    print(f"{count:,} readings, at most {largest:.4f} mK from the plain script's")
    show("plain script", baseline)
    show("full run", full, "the plain script", baseline)
    show("no change", unchanged, "a full run", full)
    typical, typical_plain = ([Cost(median(c.seconds for c in cs), 0)] for cs in (full, baseline))
    add_calibration(archive)
    show("one new calibration", [measure(*run, ours)], "a full run", typical)
    add_barometer(archive)
    show("full, with a barometer", [afresh(ours, *run)], "the plain script", typical_plain)
    join_readings(archive)
    show("the same, in one file", [afresh(ours, *run)], "the plain script", typical_plain)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bench", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--sensors", type=int, default=20)
    parser.add_argument("--repeats", type=int, default=1)
    benchmark(**vars(parser.parse_args()))
