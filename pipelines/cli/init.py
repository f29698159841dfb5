"""`herijk init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the archive.")],
) -> None:
    """Start an archive: templates and a commented herijk.toml. Overwrites nothing."""
    from herijk.starter import write_starter

    starter = write_starter(folder)
    if starter.written:
        print(f"Wrote in {folder}: {', '.join(starter.written)}")
    if starter.kept:
        print(f"Already there, and left as they are: {', '.join(starter.kept)}")
    print(
        f"Fill in the templates or add your own files. Then: herijk run {shlex.quote(str(folder))}"
    )
