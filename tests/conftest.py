"""Fixtures that run herijk as a user would, in this process."""

import contextlib
import io
import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest

from pipelines.cli import main

ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Finished:
    exit_code: int
    stdout: str
    stderr: str

    @property
    def output(self):
        return self.stdout + self.stderr


@dataclass(frozen=True)
class Run:
    status: int
    stdout: str
    """Everything printed, errors included."""
    archive: Path
    out: Path

    def sql(self, query, *parameters):
        assert (self.out / "herijk.duckdb").exists(), self.stdout
        with duckdb.connect(self.out / "herijk.duckdb", read_only=True) as db:
            return db.execute(query, parameters).df()

    def table(self, name):
        return self.sql(f'SELECT * FROM "{name}"')

    def again(self, files=None, *arguments):
        """Write `files` (None deletes one), and run into the same output folder."""
        write_files(self.archive, files or {})
        return _run(self.archive, self.out, *arguments)


def _command(*arguments):
    stdout, stderr = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(stdout),
        contextlib.redirect_stderr(stderr),
        pytest.raises(SystemExit) as stop,
    ):
        main([str(argument) for argument in arguments])
    finished = Finished(stop.value.code or 0, stdout.getvalue(), stderr.getvalue())
    assert "Traceback" not in finished.output, finished.output
    assert "fault in herijk" not in finished.output, finished.output
    return finished


def _run(archive, out, *arguments):
    finished = _command("run", archive, "--out", out, *arguments)
    return Run(finished.exit_code, finished.output, archive, out)


def write_files(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            path.unlink()
        elif isinstance(content, Path):
            (shutil.copytree if content.is_dir() else shutil.copyfile)(content, path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)


@pytest.fixture(scope="session")
def herijk_cli():
    """Run any command: `herijk_cli("sql", "SELECT 1", "--out", out)`."""
    return _command


@pytest.fixture(scope="session")
def build_archive(tmp_path_factory):
    """Run an archive: a folder, or the text, bytes or file to put at each path."""

    def build(files, *arguments):
        folder = tmp_path_factory.mktemp("run")
        archive = files if isinstance(files, Path) else folder / "archive"
        if not isinstance(files, Path):
            write_files(archive, files)
        return _run(archive, folder / "out", *arguments)

    return build


@pytest.fixture
def run_archive(build_archive):
    return build_archive


@pytest.fixture(scope="session")
def bundled(build_archive):
    """A run of the bundled archive. Read it, and do not change it."""
    return build_archive(ROOT / "data")


@pytest.fixture(scope="session")
def samples():
    """Real public files, which are not part of the project."""
    folder = ROOT.parent / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the public sample files are not beside this checkout")
    return folder
