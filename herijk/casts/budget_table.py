"""The published budgets as a table."""

import pandas as pd

from herijk.physics.budgets import BUDGETS


def budget_table() -> pd.DataFrame:
    """The rows of `uncertainty_budgets`."""
    return pd.DataFrame(
        {
            "budget": budget.name,
            "outlook": budget.outlook,
            "term": term.name,
            "size": term.size,
            "expanded": term.size * 2 / budget.coverage_factor,
            "unit": budget.unit,
            "combined": term.combined,
            "source": term.source,
        }
        for budget in BUDGETS
        for term in budget.terms
    )
