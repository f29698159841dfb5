"""Units and dates as people write them."""

from datetime import date


def symbol(unit: str | None) -> str:
    """A unit's symbol; empty for none."""
    return {"degC": "°C", "degF": "°F"}.get(unit or "", unit or "")


def written_date(day: date | str, precision: str | None) -> str:
    """An ISO date, cut to the month or year where no more is known.

    >>> written_date(date(1965, 2, 1), "month")
    '1965-02'
    """
    return str(day)[: {"month": 7, "year": 4}.get(precision or "", 10)]
