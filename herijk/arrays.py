"""Names for the array types that pass between modules."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Times = NDArray[np.datetime64]

Tables = dict[str, pd.DataFrame]
"""Tables by the name of their schema.

Text is `str`, numbers `float64`, integers `Int64`, booleans `boolean`, and both dates and
timestamps `datetime64[us]`. A column that may be null may be left out by whoever makes a table.
"""


def tables_of(result: object) -> Tables:
    """The tables in a stage's result, which is `Tables` or has them as `.tables`."""
    held = getattr(result, "tables", result)
    if not isinstance(held, dict):
        return {}
    return {name: table for name, table in held.items() if isinstance(table, pd.DataFrame)}
