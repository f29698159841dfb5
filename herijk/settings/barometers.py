"""How barometer readings are reduced."""

from typing import Literal

from pydantic import Field

from herijk.settings.section import Section


class BarometerSettings(Section):
    """How barometer readings are reduced."""

    formula: Literal["wmo_1890", "ptb_1980", "msu_2005", "dataresqc"] = "wmo_1890"
    """The temperature reduction. wmo_1890 is the full formula; the others repeat published work."""

    gravity_system: (
        Literal[
            "international_1890", "potsdam_1930", "wmo_1950", "grs_1967", "grs_1980", "dataresqc"
        ]
        | None
    ) = None
    """For a station without measured gravity. Unset: wmo_1950, or dataresqc with that formula."""

    sea_level_method: Literal["exponential", "barometric_step"] = "exponential"
    """How station pressure is taken down to sea level."""

    assumed_attached_temperature: float | None = Field(default=None, ge=-38, le=60)
    """In °C, for readings without one. Unset: they get no corrected value."""

    assumed_temperature_uncertainty: float = Field(default=10.0, ge=0)
    """How far, in K, that assumption may be off (k = 2)."""

    assumed_latitude: float | None = Field(default=None, ge=-90, le=90)
    """For stations without one. Unset: their readings get no corrected value."""

    assumed_elevation_m: float | None = Field(default=None, ge=-500, le=9000)
    """For stations without one, for gravity only. Unset: their readings get no corrected value."""

    attached_temperature_uncertainty: float = Field(default=0.5, ge=0)
    """How far, in K, the mercury may be from its attached thermometer (k = 2)."""

    unknown_index_uncertainty: float = Field(default=1.0, ge=0)
    """In hPa (k = 2), for a barometer that no calibration covers."""
