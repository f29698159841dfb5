"""The report that every run writes: one HTML file that works offline."""

from herijk.report.writing import write_report

__all__ = ["write_report"]
