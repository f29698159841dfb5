"""Comparisons of an instrument with a standard: from paired readings to calibration points."""
