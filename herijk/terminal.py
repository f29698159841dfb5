"""Show users' text on a terminal as text."""

import os
import re
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    r"""`text` with its control codes spelt out, but for tabs and line ends.

    >>> print(plain("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def listing(lines: list[str], most: int = 10, total: int | None = None) -> str:
    """Indented lines, cut short if there are many. `total` counts those not handed in as well."""
    left = (len(lines) if total is None else total) - len(lines[:most])
    return "\n".join(f"  {line}" for line in (*lines[:most], *[f"... and {left:,} more"][:left]))


def say(text: str, stream: TextIO) -> None:
    """Print, without letting a log on a full disk change the exit status."""
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # Python flushes once more at exit, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
