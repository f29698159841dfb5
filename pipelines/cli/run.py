"""`herijk run`."""

import errno
import gc
import logging
import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from herijk.bundled import bundled
from herijk.errors import HerijkError
from herijk.terminal import plain, say
from pipelines.cli.options import Archive, Out, Scheduler

if TYPE_CHECKING:
    from herijk.stages.publishing import Published

_NO_ROOM = tuple(map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)))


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
        published = _materialise(archive or bundled("data"), out, force, scheduler)
    from herijk.summary import directions

    command = "herijk" if shutil.which("herijk") else shlex.quote(sys.argv[0])
    say(f"{published.summary}\n\n{directions(out, command)}", sys.stdout)
    if published.unreadable or (strict and published.row_counts["quarantine"]):
        raise typer.Exit(1)


def _materialise(archive: Path, out: Path, force: bool, scheduler: str | None) -> "Published":
    with _without_collections():
        import dagster as dg
        import duckdb

        from pipelines.job import JOB, job_definitions

    job = job_definitions(archive, out, force=force, scheduler=scheduler).resolve_job_def(JOB)
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    try:
        with dg.DagsterInstance.ephemeral() as instance:
            # Nobody will read this instance's event log, which takes a fifth of a small run.
            instance.handle_new_event = lambda *_, **__: None  # type: ignore[method-assign]
            result = job.execute_in_process(quiet, instance)
    except dg.DagsterExecutionInterruptedError:
        raise HerijkError("The run was interrupted. The output is whole.") from None
    except Exception as error:
        cause = (isinstance(error, dg.DagsterError) and error.__cause__) or error
        # DuckDB reports a full disk under several classes of its own.
        is_full = isinstance(cause, duckdb.Error) and any(text in str(cause) for text in _NO_ROOM)
        if is_full or isinstance(cause, OSError | duckdb.IOException):
            raise HerijkError(
                f"Nothing was published, and the last output stands. Check that {out} can be "
                f"written to and that its disk has room. The system says: {cause}"
            ) from None
        raise cause from None
    return result.output_for_node("published_output")


@contextmanager
def _without_collections() -> Iterator[None]:
    """Imports make many objects that all stay, and searching them for garbage is wasted."""
    is_first = "dagster" not in sys.modules
    gc.disable()
    try:
        yield
    finally:
        if is_first:
            gc.freeze()
        gc.enable()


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
