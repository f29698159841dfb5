"""Breaks in station series."""

from schemas.declare import DATE, IN_UNIT, NUMBER, TEXT, TIMESTAMP, column, provenance, table
from schemas.histories import UNIT

BREAKS = table(
    "breaks",
    "Each step that a swap, repair or jump of the instrument put into a station's raw series.",
    {
        "station_id": column(TEXT, "The station.", required=True),
        "variable": column(TEXT, "What is measured.", required=True),
        "date": column(
            DATE,
            "The first day of the new state; for a jump, the middle of its interval.",
            required=True,
        ),
        "cause": column(TEXT, "What happened.", required=True, one_of=("swap", "repair", "jump")),
        "earliest": column(TIMESTAMP, "The old state held until here at least.", required=True),
        "latest": column(TIMESTAMP, "The new state holds from here at the latest.", required=True),
        "size": column(
            NUMBER,
            "Zero plus scale correction, after minus before: the raw series stepped by minus this."
            " Null if either side has no calibration.",
            unit=IN_UNIT,
        ),
        "uncertainty": column(
            NUMBER, "Of `size`, expanded (k = 2).", unit=IN_UNIT, between=(0, float("inf"))
        ),
        "unit": UNIT,
        "at_value": column(
            NUMBER,
            "The reading at which `size` holds; null for a jump, where it is a mean of points.",
            unit=IN_UNIT,
        ),
        "probability": column(
            NUMBER,
            "That it happened in this series: below 1 if a jump's interval was partly spent away.",
            required=True,
            between=(0, 1),
        ),
        "instrument_before": column(TEXT, "The instrument until then.", required=True),
        "instrument_id": column(TEXT, "The instrument from then on.", required=True),
        **provenance(required=False),
    },
)

OUTPUTS = (BREAKS,)
