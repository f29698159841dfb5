"""`herijk sql`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import Out


def sql(
    query: Annotated[str, typer.Argument(help='Such as "SHOW TABLES" or "FROM verdicts".')],
    out: Out = Path("output"),
    csv: Annotated[bool, typer.Option("--csv", help="Write every row, as CSV.")] = False,
) -> None:
    """Run a read-only SQL query over the output."""
    from herijk.query import print_query

    print_query(out, query, sys.stdout, as_csv=csv)
