"""Users' names made safe: as codes for file names and other tools, and as labels in a line."""

import re
import unicodedata
from collections.abc import Iterable

import pyarrow as pa

from herijk.exports.spreadsheet import as_text

_LONGEST = 40
# Readers take NA for missing, and Windows keeps the others for its devices.
_RESERVED = re.compile(r"(?i)(na|nan|null|con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_SAFE = re.compile(r"[A-Za-z0-9]\w*([.\-]\w+)*", re.ASCII)
_SHOWN = 5


def code(name: str, hyphens: bool = True) -> str:
    """ASCII letters, digits and underscores, with inner dots and hyphens. Two names may share it.

    >>> [code(name) for name in ("01.02-A", "Zürich Ost", "../x", "=1+1", "<>", "NA")]
    ['01.02-A', 'Zurich_Ost', 'x', '1_1', 'x', 'x_NA']
    """
    if not (_SAFE.fullmatch(name) and len(name) <= _LONGEST):
        letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
        name = re.sub(r"[^A-Za-z0-9]+", "_", "".join(letters)).strip("_")[:_LONGEST] or "x"
    name = name if hyphens else name.replace("-", "_")
    return f"x_{name}" if _RESERVED.match(name) else name


def codes(names: Iterable[str], hyphens: bool = True) -> dict[str, str]:
    """A code per name, all distinct even in a file system that ignores case.

    A name that needs no change has the first claim on its code.

    >>> codes(["a b", "a_b", "A_B", "a_b_2"])
    {'A_B': 'A_B', 'a_b_2': 'a_b_2', 'a_b': 'a_b_3', 'a b': 'a_b_4'}
    """
    wishes = {name: code(name, hyphens) for name in names}
    order = sorted(wishes, key=lambda name: (wishes[name] != name, name))
    first: dict[str, str] = {}
    for name in order:
        first.setdefault(wishes[name].lower(), name)
    taken: set[str] = set()
    return {name: unused(wishes[name], taken) for name in dict.fromkeys([*first.values(), *order])}


def unused(name: str, taken: set[str]) -> str:
    """`name`, with a number after it if it is in `taken`, to which it is then added."""
    found, number = name, 1
    while found.lower() in taken:
        number += 1
        found = f"{name}_{number}"
    taken.add(found.lower())
    return found


def label(text: str) -> str:
    """Text for one field of a line that R or a spreadsheet will read, with no way to quote it."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    guarded = as_text(pa.table({"text": [line]}))["text"][0].as_py()
    return guarded.translate(str.maketrans("'\"\\", "’”/"))


def listed(names: Iterable[str]) -> str:
    """The first few names, for a message."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _SHOWN:,} more" if len(distinct) > _SHOWN else ""
    return ", ".join(distinct[:_SHOWN]) + more
