"""Read `herijk.toml`."""

import tomllib
from pathlib import Path

from herijk.settings.model import SETTINGS_FILE, Settings


def load_settings(archive: Path) -> Settings:
    """The archive's settings, or the defaults if it has no settings file."""
    path = archive / SETTINGS_FILE
    if not path.is_file():
        return Settings()
    return Settings.model_validate(tomllib.loads(path.read_text("utf-8-sig")))
