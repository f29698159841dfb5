"""The breaks that instruments put into station series."""

from herijk.breaks.causes import find_breaks

__all__ = ["find_breaks"]
