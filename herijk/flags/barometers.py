"""Flags of barometers."""
