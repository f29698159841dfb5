"""How manometers are reduced and compared."""

from typing import Literal

from pydantic import Field

from herijk.settings.section import Section


class ManometerSettings(Section):
    """How manometers are reduced and compared."""

    gas_density: Literal["nearest", "interpolated"] = "nearest"
    """From the nearest table entry, as PTB does, or interpolated: better above a few bar."""

    temperature_uncertainty: float = Field(default=0.5, ge=0)
    """How far, in K, the liquid may be from the temperature that was noted (k = 2)."""

    unknown_scale_uncertainty: float = Field(default=0.002, ge=0)
    """As a share of the reading (k = 2), for a manometer that no calibration covers."""

    fewest_points: int = Field(default=10, ge=1)
    """A comparison with fewer test points gets a finding."""

    standard_ratio: float = Field(default=3.0, gt=0)
    """A standard that is not this many times better than the instrument gets a finding."""

    gross_error: float = Field(default=0.1, gt=0)
    """A row that is off by more than this share of the highest test pressure is not used."""
