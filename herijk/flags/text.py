"""Flags as the small tables hold them: sorted names, joined by commas."""

import numpy as np
import pandas as pd

from herijk.arrays import Mask
from herijk.flags.marks import Flag


def carries(rows: pd.DataFrame, *wanted: Flag) -> Mask:
    """The rows whose `flags` name any of these."""
    codes, texts = pd.factorize(rows["flags"].fillna(""))
    names = {flag.name for flag in wanted}
    return np.array([bool(names & set(text.split(","))) for text in texts], dtype=bool)[codes]


def union(*texts: str) -> str:
    """One cell of `flags` with every name in these.

    >>> union("b,c", "", "a", "b")
    'a,b,c'
    """
    return ",".join(sorted(set(",".join(texts).split(",")) - {""}))
