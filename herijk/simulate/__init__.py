"""Synthetic fleets whose truth is known, to try the methods on."""
