"""Every flag that a row can carry, with its meaning."""

from herijk.flags import barometers, calibration, general, manometers, scans, thermometers
from herijk.flags.marks import Flag, Flags

ALL_FLAGS: tuple[Flag, ...] = tuple(
    dict.fromkeys(
        value
        for module in (general, calibration, scans, thermometers, barometers, manometers)
        for value in vars(module).values()
        if isinstance(value, Flag)
    )
)
MEANINGS = {flag.name: flag.meaning for flag in ALL_FLAGS}

__all__ = ["ALL_FLAGS", "MEANINGS", "Flag", "Flags"]
