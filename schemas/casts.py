"""Casts of reversing thermometers, and the bottles worked out from them."""
