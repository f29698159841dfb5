"""A starter archive: an empty template for each kind of file, and a commented `herijk.toml`."""

from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from herijk.errors import HerijkError
from herijk.settings import SETTINGS_FILE
from herijk.starter.settings_file import commented_settings

__all__ = ["Starter", "write_starter"]


@dataclass(frozen=True)
class Starter:
    """The names of the files that were written, and of those that were there already."""

    written: tuple[str, ...]
    kept: tuple[str, ...]


def write_starter(folder: Path) -> Starter:
    """Write the starter files that `folder` lacks. Nothing is ever overwritten."""
    if folder.exists() and not folder.is_dir():
        raise HerijkError(f"{folder} is a file. Name a new or existing folder for the archive.")
    contents = {
        template.name: template.read_bytes()
        for template in files(__name__).joinpath("templates").iterdir()
    }
    contents[SETTINGS_FILE] = commented_settings().encode()
    folder.mkdir(parents=True, exist_ok=True)
    written, kept = [], []
    for name in sorted(contents):
        try:
            with (folder / name).open("xb") as file:
                file.write(contents[name])
        except FileExistsError:
            kept.append(name)
        else:
            written.append(name)
    return Starter(tuple(written), tuple(kept))
