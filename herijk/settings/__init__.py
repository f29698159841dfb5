"""The settings of an archive: `herijk.toml`."""

from herijk.settings.model import SETTINGS_FILE, Settings
from herijk.settings.reading import load_settings

__all__ = ["SETTINGS_FILE", "Settings", "load_settings"]
