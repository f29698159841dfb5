"""Calibration histories: what they show, and the corrections that follow from them."""
