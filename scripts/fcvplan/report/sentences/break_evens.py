"""The value of CO2, and of each listed parameter, at which FCVs start, or cease, to pay."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from fcvplan.analyses.trust.break_evens import COLUMNS
from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.prepare.drivetrains import largest_battery_share
from fcvplan.inputs.prepare.uncertain import BATTERY_SHARE, label
from fcvplan.report.results import Results
from fcvplan.report.wording import brief, in_sentence, joined, number, stopped
from fcvplan.solver.settings import OPTIMAL

_URBAN = "urban_co2_cost_per_t"
# A search that ended this far from the other side has found a range, and not a value.
_COARSE = 0.01


class Finding(NamedTuple):
    name: str
    unit: str
    value: float
    finding: str


def what_would_pay(results: Results) -> list[str]:
    """For an answer of none: each change that is known to make some FCVs pay."""
    table, changes, shares = _searches(results), [], []
    for _, row in table[table.break_even.notna() & table.pays.eq(False)].iterrows():
        kind, _, member = row.parameter.partition(".")
        if kind == BATTERY_SHARE:
            most = row.break_even * largest_battery_share(results.inputs, row.parameter)
            shares.append(f"{math.floor(100 * most)}\u00a0% of {member} sales")
        else:
            name, unit = _named(results, row.parameter)
            changes.append(f"the {in_sentence(name)} were {_paying(row)} {unit}".strip())
    for cost in _least_co2_values(results)[_URBAN]:
        changes.append(f"tailpipe CO₂ were worth about {_worth(results, cost)}")
    return [f"batteries could serve only {joined(shares, 'or')}", *changes] if shares else changes


def what_would_stop(results: Results) -> list[str]:
    """For an answer of some: each change that would leave none that pay, the nearest first."""
    table, changes = _searches(results), []
    found = table[table.break_even.notna() & table.pays.eq(True) & table.status.eq(OPTIMAL)]
    for _, row in found[(found.value != 0) & (found.break_even != found.value)].iterrows():
        name, unit = _named(results, row.parameter)
        moves = "rose above" if row.break_even > row.value else "fell below"
        text = f"the {in_sentence(name)} {moves} about {_paying(row)} {unit}".strip()
        changes.append((abs(row.break_even / row.value - 1), text))
    own, values = results.inputs.parameters.urban_co2_cost_per_t, _least_co2_values(results)
    for cost in values[_URBAN][values.status.eq(OPTIMAL) & (values[_URBAN] <= own)]:
        text = f"tailpipe CO₂ were worth less than about {_worth(results, cost)}"
        changes.append((1 - cost / own, text))
    return [text for _, text in sorted(changes)]


def _searches(results: Results) -> pd.DataFrame:
    """An input that has a trend is given as its value in one year."""
    table = results.tables.get("parameter_break_even", pd.DataFrame(columns=COLUMNS))
    factors = [results.trend_start(name)[0] for name in table.parameter]
    values = ["value", "break_even", "searched_from", "searched_to", "other_side"]
    return table.assign(**{name: table[name] * factors for name in values})


def _least_co2_values(results: Results) -> pd.DataFrame:
    """The headline plans' row, if FCVs need tailpipe CO2 to have a value."""
    empty = pd.DataFrame(columns=["generation_emissions", _URBAN, "status"])
    table = results.tables.get("break_even", empty)
    return table[table.generation_emissions.eq(True) & (table[_URBAN] > 0)]


def _worth(results: Results, cost: float, rounding: Callable[[float], int] = round) -> str:
    factor, when = results.trend_start(_URBAN)
    return f"{_value(cost * factor, rounding)} {results.currency} a tonne{when}"


def rows(results: Results) -> list[Finding]:
    table = _searches(results)
    return [
        Finding(*_named(results, row.parameter), row.value, _finding(row))
        for _, row in table.iterrows()
    ]


def _finding(row: pd.Series) -> str:
    proven = row.status == OPTIMAL
    if pd.isna(row.break_even) and not proven:
        return f"No break-even is known, as the search {stopped(row.status)}."
    if row.searched_from == row.searched_to:
        return "No other value that was tried gave a feasible plan."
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
    if abs(row.other_side - row.break_even) > _COARSE * abs(row.break_even):
        return f"Some FCVs pay at {_paying(row)}, and none at {brief(row.other_side)}."
    moves = "rises" if row.break_even > row.value else "falls"
    if row.pays:
        return f"Some FCVs pay until it {moves} to about {_paying(row)}."
    return f"The first FCVs pay once it {moves} to {_paying(row)}."


def _paying(row: pd.Series) -> str:
    """Three figures, as the search finds no more, rounded to the side on which FCVs pay."""
    if not row.break_even:
        return "0"
    step = 10.0 ** (math.floor(math.log10(abs(row.break_even))) - 2)
    rounding = math.floor if (row.break_even > row.value) == row.pays else math.ceil
    return brief(rounding(round(row.break_even / step, 6)) * step)


def _named(results: Results, parameter: str) -> tuple[str, str]:
    """Its name and unit. An uncertain input that is not one number is searched by a factor."""
    if parameter not in SCALARS:
        return label(parameter), "times the case's value"
    scalar = SCALARS[parameter]
    return scalar.label, scalar.unit_in(results.currency) + results.trend_start(parameter)[1]


def per_tonne(results: Results, parameter: str) -> str:
    """One of the two CO2 costs, as the case has it."""
    unit = f"{results.currency} a tonne"
    if not results.has_trend(parameter):
        return f"{getattr(results.inputs.parameters, parameter):,.10g} {unit}"
    path = results.inputs.yearly(parameter)
    first, last = path.index[[0, -1]]
    text = f"{_value(path[first])} {unit} in {first}"
    if first == last:
        return text
    return f"{text} and {_value(path[last])} {results.currency} in {last}"


def sweep(results: Results) -> str:
    """What the chart of the sweep over the value of tailpipe CO2 shows."""
    if (table := results.tables.get("emission_cost_sweep")) is None:
        return ""
    ends = (
        f"{number(row.vehicles)} FCVs at {brief(row.urban_co2_cost_per_t)} {results.currency}/t"
        for row in table.iloc[[0, -1]].itertuples()
    )
    found = joined(list(dict.fromkeys(ends)))
    return f"Chart of FCVs against the value of tailpipe CO₂. There are {found}."


def break_even(results: Results, charged: bool) -> str:
    table = results.tables["break_even"]
    row = table[table.generation_emissions == charged].iloc[0]
    cost, low, given = row.urban_co2_cost_per_t, row.lower_bound, f"With {results.basis(charged)},"
    if results.headline("deterministic").net_benefit is None:
        return f"{given} the grid has no plan without FCVs, whatever CO₂ is worth."
    if cost == 0:
        return f"{given} FCVs pay even if tailpipe CO₂ is worth nothing."
    if row.status == OPTIMAL and pd.isna(cost):
        return f"{given} FCVs pay at none of the values of CO₂ that the search tried."
    if row.status == OPTIMAL:
        return f"{given} FCVs pay once tailpipe CO₂ is worth {_worth(results, cost)}."
    least = _worth(results, low, math.floor) if low > 0 else ""
    if pd.isna(cost):
        return (
            f"{given} the search {stopped(row.status)} before it found a value of CO₂ at which "
            f"FCVs pay. There may still be one{least and f', but not below {least}'}."
        )
    return (
        f"{given} FCVs are known to pay when tailpipe CO₂ is worth "
        f"{_worth(results, cost, math.ceil)}. The search {stopped(row.status)}, so they may pay at "
        f"less{least and f', down to {least}'}."
    )


def _value(cost: float, rounding: Callable[[float], int] = round) -> str:
    """Three figures or more. The ends of a range are rounded outwards, so that it stays true."""
    digits = max(0, 2 - math.floor(math.log10(cost))) if cost > 0 else 0
    return number(rounding(round(cost * 10**digits, 6)) / 10**digits, digits)
