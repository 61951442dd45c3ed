"""The value of each listed parameter at which FCVs start, or cease, to pay."""

import math
from typing import Any

import pandas as pd

from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report.results import Results
from fcvplan.report.sentences.proof import stopped
from fcvplan.report.wording import brief, in_sentence, joined
from fcvplan.solver.settings import OPTIMAL


def what_would_pay(results: Results) -> str:
    """For an answer of none."""
    table = results.tables.get("parameter_break_even")
    if table is None or table.empty or table.pays.any() or results.has_fcvs("deterministic"):
        return ""
    changes: list[str] = []
    vain: list[str] = []
    unsettled: list[str] = []
    for row in table.itertuples():
        name, unit = _named(results, row.parameter)
        name = in_sentence(name)
        if pd.notna(row.break_even):
            changes.append(f"{name} from {brief(row.value)} to {_paying(row)} {unit}")
        else:
            (vain if row.status == OPTIMAL else unsettled).append(name)
    sentences = []
    if changes:
        which = "any one of these changes" if changes[1:] else "this change"
        listed = "; ".join(map(str.strip, changes))
        sentences.append(f"The deterministic plan would have some FCVs with {which}: {listed}.")
    if vain:
        sentences.append(
            f"No value that was tried of {joined(vain, 'or')} gives the deterministic plan any "
            "FCVs on its own."
        )
    if unsettled:
        sentences.append(f"The search did not settle whether {joined(unsettled, 'or')} could.")
    return " ".join(sentences)


def rows(results: Results) -> list[dict[str, Any]]:
    table = results.tables.get("parameter_break_even", pd.DataFrame())
    return [
        dict(zip(("name", "unit"), _named(results, row.parameter), strict=True))
        | {"value": row.value, "finding": _finding(row)}
        for row in table.itertuples()
    ]


def _finding(row: Any) -> str:
    proven = row.status == OPTIMAL
    if pd.isna(row.break_even) and not proven:
        return f"Not settled: the search {stopped(row.status)}."
    if row.searched_from == row.searched_to:
        return "No other value that was tried gave a plan."
    if pd.isna(row.break_even):
        tried = f"from {brief(row.searched_from)} to {brief(row.searched_to)}"
        found = "Some FCVs pay at every" if row.pays else "No FCVs pay at any"
        return f"{found} value that was tried, {tried}."
    if not proven:
        return (
            f"Some FCVs are known to pay at {_paying(row)}. The search {stopped(row.status)}, "
            "so that may not be the break-even."
        )
    if row.break_even == row.value:
        return "This value is at the break-even."
    moves = "rises" if row.break_even > row.value else "falls"
    if row.pays:
        return f"Some FCVs pay until it {moves} to about {_paying(row)}."
    return f"The first FCVs pay once it {moves} to {_paying(row)}."


def _paying(row: Any) -> str:
    """Three figures, as the search finds no more, rounded to the side on which FCVs pay."""
    if not row.break_even:
        return "0"
    step = 10.0 ** (math.floor(math.log10(abs(row.break_even))) - 2)
    rounding = math.floor if (row.break_even > row.value) == row.pays else math.ceil
    return brief(rounding(round(row.break_even / step, 6)) * step)


def _named(results: Results, parameter: str) -> tuple[str, str]:
    """Its name and unit. An uncertain input that is not one number is searched by a factor."""
    if parameter not in SCALARS:
        return label(parameter), "times the case's"
    scalar = SCALARS[parameter]
    return scalar.label, scalar.unit_in(results.currency) + results.as_entered(parameter)
