"""The size of report.html for a synthetic fleet, and its share of the run's processor time.

Usage: python benchmarks/report_size.py [SENSORS]    (1000 by default)
"""

import contextlib
import io
import re
import sys
import tempfile
import time
from pathlib import Path

from herijk.report import write_report
from herijk.simulate.archive import write_archive
from herijk.simulate.recipe import Recipe
from herijk.store.output import open_output
from pipelines.cli import main as herijk


def main(sensors: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        archive, out = Path(scratch) / "archive", Path(scratch) / "out"
        write_archive(archive, Recipe(sensors=sensors))
        start = time.process_time()
        with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
            herijk(["run", str(archive), "--out", str(out)])
        run = time.process_time() - start

        page = Path(scratch) / "again.html"
        with open_output(out) as db:
            start = time.process_time()
            write_report(db, page)
            report = time.process_time() - start
        held = len(re.findall('"drift":', page.read_text(encoding="utf-8")))
        print(f"{page.stat().st_size / 1e6:.1f} MB, with {held:,} of {sensors:,} instruments")
        print(f"{report:.1f} s of processor time, {report / run:.0%} of the run's {run:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
