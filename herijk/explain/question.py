"""What is to be explained."""

import math
from dataclasses import dataclass
from datetime import UTC, date, datetime

from herijk.errors import HerijkError
from herijk.physics.units import UNITS, canonical_unit


@dataclass(frozen=True, kw_only=True)
class Question:
    """An instrument or station; with `at`, its reading then; with `value` too, that reading."""

    name: str
    at: str | None = None
    """ISO 8601. Without an offset it is UTC."""
    value: float | None = None
    unit: str | None = None
    station: str | None = None
    attached_temperature: float | None = None
    air_temperature: float | None = None

    def __post_init__(self) -> None:
        if self.value is not None and self.at is None:
            raise HerijkError("--value needs --at, since the correction changes with time.")
        for name in ("value", *self.beside):
            if (number := getattr(self, name)) is not None and not math.isfinite(number):
                raise HerijkError(f"{_option(name)} must be a number, not {number}.")
        if self.value is None and self.circumstances:
            raise HerijkError(f"{_option(self.circumstances[0])} needs --at and --value.")
        if self.unit is not None and self.raw_unit is None:
            raise HerijkError(f'"{self.unit}" is not a unit. Use one of {", ".join(UNITS)}.')

    @property
    def beside(self) -> dict[str, float]:
        """The temperatures that were given, by their column in `readings`."""
        names = ("attached_temperature", "air_temperature")
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @property
    def circumstances(self) -> list[str]:
        """The names of all that was given besides the time and the value."""
        named = [name for name in ("unit", "station") if getattr(self, name) is not None]
        return [*named, *self.beside]

    @property
    def raw_unit(self) -> str | None:
        """`unit` as the tables spell it."""
        return None if self.unit is None else canonical_unit(self.unit)

    @property
    def time(self) -> datetime:
        """`at` in UTC, without a zone."""
        try:
            time = datetime.fromisoformat((self.at or "").strip())
            return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time
        except (ValueError, OverflowError):
            raise HerijkError(
                f'--at "{self.at}" is not a time. Write the year first, as in 2009-06-01 or '
                "2009-06-01T12:00. It is UTC unless it has an offset."
            ) from None

    @property
    def is_day(self) -> bool:
        """Whether `at` is a date without a time."""
        try:
            date.fromisoformat((self.at or "").strip())
        except ValueError:
            return False
        return True


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")
