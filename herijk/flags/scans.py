"""Flags on values from printed and scanned tables."""

from herijk.flags.marks import Flag

SINGLE_DETERMINATION = Flag("single_determination", "Printed in brackets: determined only once.")
AFTER_REPAIR = Flag("after_repair", "Starred: the first calibration after a repair.")
REPORTED_WRONG = Flag(
    "reported_wrong", "The source itself marks the value as wrong. It is not used."
)
SUSPECT_CELL = Flag("suspect_cell", "The cell has probably slipped in the scan. It is not used.")
ERRATUM = Flag("erratum", "An erratum rewrote the cell, its heading or its row: see `errata`.")
