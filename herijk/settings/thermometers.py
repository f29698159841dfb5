"""How thermometer readings and casts are worked out."""

from herijk.settings.section import Section


class ThermometerSettings(Section):
    """How thermometer readings and casts are worked out."""
