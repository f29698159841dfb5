"""The report that every run writes: one HTML file that works offline."""
