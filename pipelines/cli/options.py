"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The output folder.")]
Archive = Annotated[
    Path | None,
    typer.Argument(help="The folder of input files.", show_default="the bundled archive"),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Do the work per file on this Dask cluster, which must share the file system.",
    ),
]
