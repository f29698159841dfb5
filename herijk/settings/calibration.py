"""How calibration histories are judged and applied."""

from herijk.settings.section import Section


class CalibrationSettings(Section):
    """How calibration histories are judged and applied."""
