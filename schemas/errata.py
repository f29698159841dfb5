"""Errata: recorded repairs of cells in other files."""
