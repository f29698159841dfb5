"""Flags of manometers."""
