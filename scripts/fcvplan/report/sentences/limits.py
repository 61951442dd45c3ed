"""What holds the fleet back, and the value of CO2 at which FCVs first pay."""

import math
from collections.abc import Callable

import pandas as pd

from fcvplan.report.results import Results
from fcvplan.report.sentences.proof import stopped
from fcvplan.report.wording import brief, joined, limit_name, number
from fcvplan.solver.settings import OPTIMAL

_URBAN = "urban_co2_cost_per_t"


def what_limits(results: Results) -> str:
    if (limits := results.tables.get("limits")) is None:
        return ""
    sentences: list[str] = []
    unmoved = []
    for plan in ("recommended", "deterministic"):
        own = limits[limits.plan == plan]
        tried = own[own.vehicles_gained.notna() | own.resolved_status.notna()]
        proven = (tried.resolved_status.fillna(OPTIMAL) == OPTIMAL) & (
            results.plans[plan].summary["status"] == OPTIMAL
        )
        gains = tried.vehicles_gained >= 1
        if len(gaining := tried[gains & (tried.resolved_worth > tried.resolved_gap)]):
            top = gaining.loc[gaining.vehicles_gained.idxmax()]
            sentences.append(
                f"The {limit_name(top)} holds back the {plan} plan: one more {top.unit} adds "
                f"{number(top.vehicles_gained)} FCVs"
                f"{'' if proven[top.name] else ', in the best plans that were found'}."
            )
            break
        if len(unsettled := tried[gains | ~proven]):
            names = joined([f"the {limit_name(row)}" for row in unsettled.to_dict("records")])
            sentences.append(
                f"The solver did not settle whether easing {names} would add FCVs to the "
                f"{plan} plan."
            )
        elif len(tried):
            unmoved.append(f"the {plan} plan")
    if unmoved:
        plans = "either plan" if unmoved[1:] else unmoved[0]
        sentences.insert(0, f"None of the limits that were tried adds FCVs to {plans} when eased.")
    return " ".join(sentences)


def when_it_pays(results: Results) -> str:
    if "break_even" not in results.tables:
        return ""
    return f"{break_even(results, True)} This study takes {per_tonne(results, _URBAN)}."


def per_tonne(results: Results, parameter: str) -> str:
    """One of the two CO2 costs, as the case has it."""
    unit = f"{results.currency} a tonne"
    if not results.has_trend(parameter):
        return f"{getattr(results.inputs.parameters, parameter):,.10g} {unit}"
    path = results.inputs.yearly(parameter)
    first, *last = path.index[[0, -1]].unique()
    later = [f"{brief(path[year])} in {year}" for year in last]
    return joined([f"{brief(path[first])} {unit} in {first}", *later])


def break_even(results: Results, charged: bool) -> str:
    table = results.tables["break_even"]
    row = table[table.generation_emissions == charged].iloc[0]
    cost, low, money = row.urban_co2_cost_per_t, row.lower_bound, results.currency
    trend = results.as_entered(_URBAN)
    given = f"With every input as expected and {results.basis(charged)},"
    if results.plans["deterministic"].summary["net_benefit"] is None:
        return f"{given} the grid has no plan without FCVs, whatever CO₂ is worth."
    if cost == 0:
        return f"{given} FCVs pay even with no credit for CO₂."
    if row.status == OPTIMAL and pd.isna(cost):
        return f"{given} FCVs pay at none of the values of CO₂ that the search tried."
    if row.status == OPTIMAL:
        worth = f"{_value(cost)} {money}{trend}"
        return f"{given} FCVs pay once a tonne of tailpipe CO₂ is worth {worth}."
    if pd.isna(cost):
        floor = (
            f", but not below {_value(low, math.floor)} {money} a tonne{trend}" if low > 0 else ""
        )
        return (
            f"{given} the search {stopped(row.status)} before it found a value of CO₂ at which "
            f"FCVs pay. There may still be one{floor}."
        )
    most = _value(cost, math.ceil)
    return (
        f"{given} FCVs are known to pay when a tonne of tailpipe CO₂ is worth {most} {money}"
        f"{trend}. The search {stopped(row.status)}, so the least value at which they pay lies "
        f"between {_value(low, math.floor) if low > 0 else 0} and {most}."
    )


def _value(cost: float, rounding: Callable[[float], int] = round) -> str:
    """Three figures or more. The ends of a range are rounded outwards, so that it stays true."""
    digits = max(0, 2 - math.floor(math.log10(cost)))
    return number(rounding(round(cost * 10**digits, 6)) / 10**digits, digits)
