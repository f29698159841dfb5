"""Recalibrate old climate records. `herijk.physics` is the public library."""

__version__ = "0.1.0"
