"""From reversing thermometers as read on deck to the temperature and depth of each bottle."""

from herijk.casts.bottles import work_out_casts
from herijk.casts.budget_table import budget_table
from herijk.casts.constants import Determinations

__all__ = ["Determinations", "budget_table", "work_out_casts"]
