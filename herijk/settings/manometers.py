"""How manometers are reduced and compared."""

from herijk.settings.section import Section


class ManometerSettings(Section):
    """How manometers are reduced and compared."""
