"""`herijk explain`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pipelines.cli.options import Out


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def explain(
    instrument: Annotated[str, typer.Argument(help="The id of an instrument, or of a station.")],
    at: Annotated[
        str | None, _option("TIME", "Explain the reading then, such as 2009-06-01T12:00 (UTC).")
    ] = None,
    value: Annotated[
        float | None, _option("X", "With --at: correct this raw value, stored or not.")
    ] = None,
    unit: Annotated[str | None, _option("NAME", "Of --value, if not the instrument's own.")] = None,
    station: Annotated[
        str | None, _option("ID", "Where --value was read, if not where it was deployed.")
    ] = None,
    attached_temperature: Annotated[
        float | None, _option("°C", "Of a barometer or manometer, beside --value.")
    ] = None,
    air_temperature: Annotated[
        float | None, _option("°C", "Outside, to reduce --value to sea level.")
    ] = None,
    out: Out = Path("output"),
) -> None:
    """Show an instrument's history and verdicts, or one value term by term."""
    from herijk.explain import Question
    from herijk.explain import explain as answer
    from herijk.store.output import open_output

    question = Question(
        name=instrument,
        at=at,
        value=value,
        unit=unit,
        station=station,
        attached_temperature=attached_temperature,
        air_temperature=air_temperature,
    )
    with open_output(out) as db:
        print(answer(db, question))
