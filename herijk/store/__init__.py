"""The output folder: building it, swapping it in, and opening it."""
