"""Time whole runs of herijk beside a plain pandas script, and compare their values.

Usage: python benchmarks/national_scale.py BENCH WORK [SENSORS ...]

BENCH holds make_archive.py, which writes 500,000 readings per sensor, and plain_script.py, the
baseline. WORK is a scratch folder: allow 10 GB at 200 sensors, and 16 GB of memory.
"""

import argparse
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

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


def benchmark(bench: Path, work: Path, sensors: int) -> None:
    archive, plain, ours = (work / f"{name}-{sensors}" for name in ("archive", "plain", "herijk"))
    for folder in (archive, plain, ours):
        shutil.rmtree(folder, ignore_errors=True)
    measure(sys.executable, bench / "make_archive.py", archive, sensors)
    baseline = measure(sys.executable, bench / "plain_script.py", archive, plain)
    full = measure(HERIJK, "run", archive, "--out", ours)
    count, largest = compare(ours, plain)
    unchanged = measure(HERIJK, "run", archive, "--out", ours)
    add_calibration(archive)
    calibrated = measure(HERIJK, "run", archive, "--out", ours)
    print(f"{count:,} readings, at most {largest:.4f} mK from the plain script's")
    for name, cost, against, other in (
        ("plain script", baseline, "", None),
        ("full run", full, "the plain script", baseline),
        ("no change", unchanged, "a full run", full),
        ("one new calibration", calibrated, "a full run", full),
    ):
        ratio = f"{cost.seconds / other.seconds:6.3f} × {against}" if other else ""
        print(f"  {name:20}{cost.seconds:7.1f} s{cost.gigabytes:6.2f} GB {ratio}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bench", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("sensors", type=int, nargs="*", default=[20, 200])
    arguments = parser.parse_args()
    for number in arguments.sensors:
        benchmark(arguments.bench, arguments.work, number)
