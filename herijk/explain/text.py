"""Headings, tables and sentences for a terminal, in which users' text stays text."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date, datetime

from herijk.notation import symbol, written_date
from herijk.terminal import plain

_WIDTH = 100


def line(text: object) -> str:
    """Any value on one line, with its control codes spelt out."""
    return "" if text is None else plain(str(text)).replace("\n", "\\n").replace("\t", " ")


def sentence(text: str, indent: str = "  ") -> str:
    """Wrapped between words."""
    # A null character cannot come out of `line`, and holds a number to the word "line".
    return textwrap.fill(
        re.sub(r"\b(lines?) (?=\d)", "\\1\0", line(text)),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "    ",
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\0", " ")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """A heading that begins with > aligns right. A column with nothing in it is left out."""
    from tabulate import tabulate

    cells = [[line(cell) for cell in row] for row in rows]
    kept = [i for i in range(len(headings)) if any(row[i] for row in cells)]
    if not kept:
        return []
    text = tabulate(
        [[row[i] for i in kept] for row in cells],
        [line(headings[i].lstrip(">")) for i in kept],
        tablefmt="plain",
        colalign=["right" if headings[i].startswith(">") else "left" for i in kept],
        disable_numparse=True,
    )
    return [f"  {row}".rstrip() for row in text.split("\n")]


def section(title: str, body: Iterable[str]) -> list[str]:
    """Nothing if the body is empty."""
    lines = list(body)
    return ["", line(title), *lines] if lines else []


def joined(separator: str, *parts: object) -> str:
    """The parts that are not empty, None or False."""
    return separator.join(str(part) for part in parts if part)


def number(value: float | None, decimals: int = 3, sign: str = "") -> str:
    """Empty for null. A value that would vanish gets two figures instead."""
    if value is None:
        return ""
    vanishes = 0 < abs(value) < 0.5 * 10**-decimals
    return f"{value:{sign}.2g}" if vanishes else f"{value:{sign}z.{decimals}f}"


def titled(title: str, unit: str | None) -> str:
    """A title with the unit of the numbers under it."""
    return f"{title}, in {symbol(unit)}" if unit else title


def when(time: date | datetime | None, precision: str | None = None) -> str:
    """A date as well as it is known, or a time without its trailing zeros."""
    if time is None:
        return ""
    if isinstance(time, datetime):
        return str(time).removesuffix(" 00:00:00").removesuffix(":00")
    return written_date(time, precision)
