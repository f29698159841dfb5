"""`herijk certificate`."""

from pathlib import Path
from typing import Annotated

import typer

from herijk.errors import HerijkError
from pipelines.cli.options import Out


def certificate(
    instrument: Annotated[str, typer.Argument(help="The instrument that was tested.")],
    out: Out = Path("output"),
    on: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="Which comparison: 1980, 1980-05 or 1980-05-12.",
            show_default="the last",
        ),
    ] = None,
    lab: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this laboratory's comparisons.")
    ] = None,
    to: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also save it: a page to print (.html) or text (.txt)."),
    ] = None,
) -> None:
    """Print a comparison with a standard as a test certificate."""
    from herijk.comparisons.certificate import certificate_of
    from herijk.comparisons.printing import as_page, as_text
    from herijk.store.output import open_output

    forms = {".html": as_page, ".htm": as_page, ".txt": as_text}
    if to is not None and to.suffix.lower() not in forms:
        raise HerijkError(f"--to {to}: give a file name that ends in .html or .txt.")
    with open_output(out) as db:
        found = certificate_of(db, instrument, on, lab)
    print(as_text(found), end="")
    if to is not None:
        to.parent.mkdir(parents=True, exist_ok=True)
        to.write_text(forms[to.suffix.lower()](found), encoding="utf-8")
        print(f"\nSaved as {to}")
