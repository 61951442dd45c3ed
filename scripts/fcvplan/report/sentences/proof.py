"""What is known of a plan at which the solver stopped."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fcvplan.report.results import Results
from fcvplan.report.wording import amount, number, share
from fcvplan.solver.settings import OPTIMAL


def stopped(status: str) -> str:
    """Such as "stopped at its node limit"."""
    if status.endswith("_limit"):
        return f"stopped at its {status.replace('_', ' ')}"
    return "failed" if status == "failed" else "stopped"


def unproven_plans(results: Results) -> str:
    sentences = []
    for name in ("recommended", "deterministic"):
        summary = results.plans[name].summary
        if summary["status"] == OPTIMAL:
            continue
        known = "How much another could save is not known."
        if _is_known(summary["gap"]):
            part = _of_benefit(summary)
            known = (
                f"Another could save at most {amount(summary['gap'])} {results.currency}"
                f"{f', or {part}' if part else ''}."
            )
        sentences.append(
            f"The {name} plan meets every limit of the case, but the solver "
            f"{stopped(summary['status'])} before it proved it the best. {known}"
        )
    if sentences:
        sentences.append("A cheaper plan, if there is one, may have another number of FCVs.")
    return " ".join(sentences)


def about(results: Results, *plans: str) -> str:
    """What a figure says of the headline plans that it shows."""
    text = f"Both plans have {results.basis()}" if plans[1:] else results.basis()
    for name in plans:
        if results.plans[name].summary["status"] != OPTIMAL:
            text += f". The {name} plan is not proven the best"
    return text


def gap_note(row: Mapping[str, Any]) -> str:
    """What stands under the gap of a plan that is not proven, in a table."""
    if row["status"] == OPTIMAL:
        return ""
    return "; ".join(filter(None, [row["status"].replace("_", " "), _of_benefit(row)]))


def gap(value: float | None) -> str:
    return number(value) if _is_known(value) else "not known"


def _is_known(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def _of_benefit(plan: Mapping[str, Any]) -> str:
    benefit = plan.get("net_benefit") or 0
    if pd.isna(benefit) or benefit < 1 or not _is_known(plan["gap"]):
        return ""
    return f"{share(plan['gap'] / benefit)} of its net benefit"
