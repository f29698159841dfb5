"""Comparisons."""

FORMATS = ()
