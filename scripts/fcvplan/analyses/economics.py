"""What one production unit's hydrogen costs, before tax: section 5.1 of the paper.

The unit is a case's optional `economics.csv`, kept apart so that editing it reruns no solve.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.in_force import in_force
from fcvplan.inputs.case.load import read_side_table
from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR
from fcvplan.inputs.sheets.spec import Column, declare, declared_in, name_value_table
from fcvplan.storage import PathLike


@dataclass(frozen=True)
class Unit:
    """One hydrogen production unit, bought at the start of the case's first year."""

    unit_kw: float = declare(low=0.001)
    # Of the hydrogen's heating value.
    compressor_energy_share: float = declare(kind="fraction", low=0, high=0.5)
    electrolyser_cost_per_kg_per_hour: float = declare(low=0.001)
    compressor_cost_per_kw: float = declare(low=0)
    storage_cost_per_kg: float = declare(low=0)
    storage_days: float = declare(low=0, high=366)
    upkeep_share: float = declare(kind="fraction", low=0, high=1)  # of the investment, each year
    life_years: int = declare(low=1, high=100)
    # From the unit's gate to a vehicle's tank. The parameter of that name is for stations alone.
    gate_to_tank_cost_per_kg: float = declare(name="delivery_cost_per_kg", low=0)
    gasoline_km_per_litre: float = declare(low=0.1, high=1e3)
    # Prices hold from this year on; None is the first year.
    last_price_year: int | None = declare(default=None, low=1900, high=2500)
    selling_price_per_kg: float | None = declare(default=None, low=0)  # None is the break-even


_ROWS = declared_in(Unit, Column)
ECONOMICS = name_value_table("economics", _ROWS.values())


def read_unit(case_path: PathLike) -> Unit:
    rows = read_side_table(case_path, ECONOMICS)
    if rows is None:
        raise CaseError(f"{case_path} has no economics.csv. Copy one from a shipped case.")
    values = dict(zip(rows["name"], rows["value"], strict=True))
    return Unit(**{field: values[row.name] for field, row in _ROWS.items() if row.name in values})


def assess(case_path: PathLike, case: Case) -> pd.DataFrame:
    """A row for each `quantity`, with its `label`, `value` and `unit`."""
    return assess_unit(read_unit(case_path), case)


def assess_unit(unit: Unit, case: Case) -> pd.DataFrame:
    par, money = case.parameters, case.parameters.currency
    hours = (case.periods.hours_per_day * case.periods.days_per_year).set_axis(case.periods.period)
    kg_per_hour = unit.unit_kw * par.plant_efficiency / par.hydrogen_hhv_kwh_per_kg
    kg_per_year = kg_per_hour * hours.sum()
    compressor_kw = kg_per_hour * unit.compressor_energy_share * par.hydrogen_hhv_kwh_per_kg
    storage_kg = kg_per_year / DAYS_PER_YEAR * unit.storage_days
    electrolyser = kg_per_hour * unit.electrolyser_cost_per_kg_per_hour
    compressor = compressor_kw * unit.compressor_cost_per_kw
    storage = storage_kg * unit.storage_cost_per_kg
    investment = electrolyser + compressor + storage

    # Each year's money changes hands at its end.
    discount = (1 + par.discount_rate) ** -np.arange(1.0, unit.life_years + 1)
    prices, price_years = _yearly_prices(unit, case, hours)
    mwh_per_kg = unit.unit_kw / 1000 / kg_per_hour
    level_price = np.average(prices, weights=discount)
    capital = investment / discount.sum() / kg_per_year
    upkeep = investment * unit.upkeep_share / kg_per_year
    electricity = level_price * mwh_per_kg
    break_even = capital + upkeep + electricity
    per_litre = (break_even + unit.gate_to_tank_cost_per_kg) / par.fcv_km_per_kg
    per_litre *= unit.gasoline_km_per_litre

    if unit.selling_price_per_kg is None:
        selling, selling_label = break_even, "Selling price, taken at break-even"
    else:
        selling, selling_label = unit.selling_price_per_kg, "Selling price"
    income = (selling - upkeep - prices * mwh_per_kg) * kg_per_year
    npv = (selling - break_even) * kg_per_year * discount.sum()

    per_kg = f"{money}/kg"
    rows = [
        ("hydrogen_kg_per_hour", "Hydrogen output", kg_per_hour, "kg/h"),
        ("hydrogen_kg_per_year", "Hydrogen made in a year", kg_per_year, "kg"),
        ("electrolyser_kw", "Electrolyser power", unit.unit_kw - compressor_kw, "kW"),
        ("compressor_kw", "Compressor power", compressor_kw, "kW"),
        ("storage_kg", "Storage", storage_kg, "kg"),
        ("electrolyser_investment", "Electrolyser investment", electrolyser, money),
        ("compressor_investment", "Compressor investment", compressor, money),
        ("storage_investment", "Storage investment", storage, money),
        ("investment", "Total investment", investment, money),
        ("electricity_per_mwh", f"Electricity price, {price_years}", level_price, f"{money}/MWh"),
        ("capital_per_kg", "Capital", capital, per_kg),
        ("upkeep_per_kg", "Upkeep", upkeep, per_kg),
        ("electricity_per_kg", "Electricity", electricity, per_kg),
        ("break_even_price_per_kg", "Break-even hydrogen price", break_even, per_kg),
        ("selling_price_per_kg", selling_label, selling, per_kg),
        ("npv", "Net present value", npv, money),
        ("irr", "Internal rate of return", _rate_of_return(investment, income), "fraction"),
        ("profitability_index", "Profitability index", 1 + npv / investment, "ratio"),
        ("equal_gasoline_price_per_litre", "Equal gasoline price", per_litre, f"{money}/litre"),
    ]
    return pd.DataFrame(rows, columns=["quantity", "label", "value", "unit"])


def _yearly_prices(unit: Unit, case: Case, hours: pd.Series) -> tuple[np.ndarray, str]:
    """The mean internal price in each year of the unit's life, and which years it comes from."""
    first = case.parameters.first_year
    last = unit.last_price_year or first
    if last < first:
        raise CaseError(
            f"economics.csv, row last_price_year, column value: {last} is before the case's "
            f"first year. Give {first} or later."
        )
    last = min(last, first + unit.life_years - 1)
    rows = in_force(case.prices, ["period"], range(first, last + 1))
    if len(rows.dropna(subset="internal_per_mwh")) < len(hours) * (last - first + 1):
        raise CaseError(
            "prices.csv, column internal_per_mwh: economics.csv prices its unit's power by it. "
            "Give it for every period, or delete economics.csv."
        )
    paid = (rows.internal_per_mwh * rows.period.map(hours)).groupby(rows.year).sum() / hours.sum()
    prices = np.pad(paid.to_numpy(), (0, unit.life_years - len(paid)), mode="edge")
    return (
        prices,
        f"held at {first}" if last == first else f"levelised, {first} to {last} then held",
    )


def _rate_of_return(investment: float, income: np.ndarray) -> float:
    """The rate at which the income is worth the investment; NaN unless there is exactly one."""
    roots = np.polynomial.Polynomial([-investment, *income]).trim().roots()
    discounts = roots[np.isreal(roots) & (roots.real > 0)].real
    return float(1 / discounts[0] - 1) if len(discounts) == 1 else float("nan")
