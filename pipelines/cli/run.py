"""`herijk run`."""

import logging
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from herijk.bundled import bundled
from herijk.terminal import plain, say
from pipelines.cli.options import Archive, Out, Scheduler
from pipelines.one_run import run_once


def run(
    archive: Archive = None,
    out: Out = Path("output"),
    strict: Annotated[
        bool, typer.Option("--strict", help="Also exit with 1 if any row is quarantined.")
    ] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force", help="Publish even if the archive is empty or a file has become unreadable."
        ),
    ] = False,
    scheduler: Scheduler = None,
) -> None:
    """Read an archive, judge its instruments, correct its readings, and publish.

    Exit status: 0 published; 1 published, but a data file could not be read; 2 nothing published.
    """
    with _logging():
        published = run_once(archive or bundled("data"), out, force=force, scheduler=scheduler)
    from herijk.summary import directions

    command = "herijk" if shutil.which("herijk") else shlex.quote(sys.argv[0])
    say(f"{published.summary}\n\n{directions(out, command)}", sys.stdout)
    if published.unreadable or (strict and published.row_counts["quarantine"]):
        raise typer.Exit(1)


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(plain(self.format(record)), sys.stderr)


@contextmanager
def _logging() -> Iterator[None]:
    log, handler = logging.getLogger("herijk"), _Lines()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
