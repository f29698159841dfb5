"""How barometer readings are reduced."""

from herijk.settings.section import Section


class BarometerSettings(Section):
    """How barometer readings are reduced."""
