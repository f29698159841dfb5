"""Breaks in station series."""
