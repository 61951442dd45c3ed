"""The headline plans' sheets of the workbook."""

from collections.abc import Mapping

import pandas as pd

from fcvplan.plan.compare import compare
from fcvplan.plan.plan import Plan, Tables, by_plan

# Tables with these columns run to many thousands of rows, and stay in the plans' folders.
_TOO_FINE = {"period", "step", "quantity"}


def plan_sheets(plans: Mapping[str, Plan]) -> Tables:
    """Their key figures side by side, and then each table by year, with a column `plan`."""
    sheets = {"plans": compare(plans).rename_axis("figure").reset_index()}
    for name in dict.fromkeys(name for plan in plans.values() for name in plan.tables):
        table = by_plan({n: plan.tables.get(name, pd.DataFrame()) for n, plan in plans.items()})
        if len(table) and "year" in table and _TOO_FINE.isdisjoint(table):
            sheets[f"plan_{name}"] = table
    return sheets
