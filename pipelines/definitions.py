"""What Dagster's web server and daemon load.

HERIJK_ARCHIVE and HERIJK_OUT name the folders, and HERIJK_SCHEDULER a Dask scheduler.
"""

import os
from pathlib import Path

import dagster as dg

from assets.resources import workspace_resource
from herijk.bundled import bundled
from pipelines.job import job_definitions
from pipelines.triggers import NIGHTLY, archive_sensor

_archive = Path(os.environ.get("HERIJK_ARCHIVE") or bundled("data")).resolve()
_out = Path(os.environ.get("HERIJK_OUT") or "output").resolve()

defs = dg.Definitions.merge(
    job_definitions(workspace_resource(_archive, _out, os.environ.get("HERIJK_SCHEDULER"))),
    dg.Definitions(schedules=[NIGHTLY], sensors=[archive_sensor(_archive, _out)]),
)
