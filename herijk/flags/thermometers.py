"""Flags of thermometers."""
