"""What a kilometre costs on each drivetrain, what FCVs would need to win, and the subsidy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR, nominal
from fcvplan.inputs.prepare.drivetrains import sales_and_ages
from fcvplan.inputs.prepare.inputs import DRIVETRAIN, Inputs, salvage
from fcvplan.model.balances import drop_implied_rows, ease
from fcvplan.model.build import Model
from fcvplan.plan.plan import Plan
from fcvplan.plan.solve import start_from
from fcvplan.solver.duals import duals_at
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Settings

COMBUSTION = "combustion"
# Each zone is asked for up to this share of what its fleet would use as FCVs,
_ASKED = 0.001
# at so many times the worth of a kilogram in the type that gains the most from one.
_OFFERED = 20
# Costs within this share of the combustion vehicle's are a tie.
_TIE = 0.005
_AT_THE_PUMP = ("station_sales", "needs_network")
_WORDS = {COMBUSTION: COMBUSTION, FUEL_CELL: "fuel_cell", BATTERY: BATTERY}


def contest(inputs: Inputs, plan: Plan, settings: Settings) -> pd.DataFrame:
    """A row for each type and year of purchase, for a plan at the case's own values."""
    rows = _costs(inputs, plan, settings, _offered_per_kg(inputs))
    found = [_judged(own.set_index("drivetrain")) for _, own in rows.groupby(["type", "year"])]
    columns = ["type", "year", "winner"]
    columns += [
        f"{word}_{figure}" for figure in ("per_km", "sales_share") for word in _WORDS.values()
    ]
    columns += ["fcv_loses_per_km", "hydrogen_per_kg", "hydrogen_to_win_per_kg"]
    return pd.DataFrame(found, columns=[*columns, "extra_cost", "extra_cost_to_win"])


def support(inputs: Inputs, plan: Plan, settings: Settings) -> pd.DataFrame:
    """The subsidy at which an owner, who gets nothing for tailpipe CO2, would choose an FCV.

    Hydrogen and power are priced as they would then be, so it is what the first FCVs need.
    """
    rows, found = (
        _costs(inputs.with_urban_co2_cost(0.0), plan, settings, _offered_per_kg(inputs)),
        [],
    )
    for (name, year), own in rows.groupby(["type", "year"]):
        per_km = _per_km(own := own.set_index("drivetrain"))
        if FUEL_CELL not in own.index:
            continue
        fcv, rival = own.loc[FUEL_CELL], per_km.drop(FUEL_CELL, errors="ignore").idxmin()
        loss = np.maximum(fcv.per_km - per_km[rival], 0) * fcv.km
        # The horizon holds only some of a late vehicle's years, and pays that share of its price.
        found.append((name, year, rival, loss / fcv.paid_share, loss / fcv.use, fcv.bought))
    table = pd.DataFrame(
        found, columns=["type", "year", "rival", "per_vehicle", "per_kg", "vehicles"]
    )
    return table.assign(outlay=(table.per_vehicle * table.vehicles).where(table.vehicles > 0, 0.0))


def _offered_per_kg(inputs: Inputs) -> float:
    rows = _lifetimes(inputs)
    return _OFFERED * np.nan_to_num((rows.fuel / rows.use)[rows.drivetrain == FUEL_CELL].max())


def _costs(inputs: Inputs, plan: Plan, settings: Settings, offered_per_kg: float) -> pd.DataFrame:
    """For a vehicle of each type, drivetrain and year of purchase, its present values."""
    rows = _lifetimes(inputs).merge(_prices(inputs, plan, settings, offered_per_kg), how="left")
    if "if_flexible" in rows:
        rows["price"] += rows.flexible_share * rows.if_flexible.fillna(0)
    rows["energy"] = rows.use * rows.price
    amounts = ["km", "fuel", "use", "energy", "paid_share", "paid", "running"]
    rows = rows.groupby([*DRIVETRAIN, "vintage"], as_index=False)[amounts].sum(skipna=False)
    rows = rows.rename(columns={"vintage": "year"}).merge(_sales_shares(inputs, plan))
    return rows.assign(per_km=(rows.paid + rows.running + rows.energy) / rows.km)


def _per_km(own: pd.DataFrame) -> pd.Series:
    """`own` has a row for each drivetrain on sale. One whose energy has no price is left out."""
    return pd.Series({COMBUSTION: (own.fuel / own.km).iloc[0], **own.per_km.dropna()})


def _lifetimes(inputs: Inputs) -> pd.DataFrame:
    """For a vehicle of each vintage on sale, its discounted amounts in each `year` of its life."""
    given, par = nominal(inputs), inputs.parameters
    rows = sales_and_ages(inputs)
    rows = rows[(rows.year > par.first_year) & (rows.sales * rows.max_sales_share > 0)]
    rows = rows.join(given["extra_cost"].rename("extra"), on=[*DRIVETRAIN, "year"])
    for name in ("use_per_km", "running_cost_per_km"):
        rows = rows.join(given[name], on=[*DRIVETRAIN, "year"])
    rows = rows.rename(columns={"year": "vintage"})
    rows = rows.merge(inputs.years[["year", "discount"]], how="cross")
    rows = rows[(rows.year >= rows.vintage) & (rows.year < rows.vintage + rows.life_years)]
    for name in ("type_annual_mileage_km", "type_fuel_price_per_litre", "type_co2_kg_per_litre"):
        rows = rows.join(given[name], on=["type", "year"])
    credit = rows.year.map(given["urban_co2_cost_per_t"]) * rows.type_co2_kg_per_litre / 1000
    left = [salvage(par, *ages) for ages in zip(rows.vintage, rows.life_years, strict=True)]
    km = rows.discount * rows.type_annual_mileage_km
    yearly = rows.year.map(given["vehicle_cost_per_year"]).where(rows.drivetrain == FUEL_CELL, 0)
    paid_share = (rows.year == rows.vintage) * rows.discount * (1 - np.array(left))
    return rows[[*DRIVETRAIN, "vintage", "year", "flexible_share"]].assign(
        km=km,
        use=km * rows.use_per_km,
        fuel=km / rows.km_per_litre * (rows.type_fuel_price_per_litre + credit),
        paid_share=paid_share,
        paid=paid_share * rows.extra + rows.discount * yearly,
        running=km * rows.running_cost_per_km,
    )


def _prices(inputs: Inputs, plan: Plan, settings: Settings, offered_per_kg: float) -> pd.DataFrame:
    """What one more kg or kWh costs in each year, as a mean over the zones' fleets.

    Where none is used, a balance has no one dual. So each zone is asked for a little hydrogen.
    """

    def ask(m: pyo.ConcreteModel) -> None:
        drop_implied_rows(m)
        most = _ASKED * nominal(inputs)["full_use_t_per_day"]
        # It rises each year, or else electrolysers that never shrink would blur the years' prices.
        most *= np.resize((1 + inputs.elapsed) / len(inputs.years), len(most))
        m.asked = pyo.Var(m.zones, m.years, bounds=lambda _, *key: (0, most[key]))
        ease(m.hydrogen_balance, lambda key: -m.asked[key])
        for name in _AT_THE_PUMP:
            ease(m.component(name), m.asked.__getitem__)
        paid = offered_per_kg * KG_A_YEAR / m.money_unit.value
        m.total_cost.expr -= sum(paid * m.discount[y] * t for (_, y), t in m.asked.items())

    m, gap = Model(inputs, amend=ask), max(plan.headline.gap, settings.gap)
    start_from(plan, m)
    search = Search(m.problem, replace(settings.by_highs(), gap=gap, gap_share=0))
    search.patterns.relax()
    duals = duals_at(m.problem, None, search, of_blocks=False).rows * m.money_unit

    for name in _AT_THE_PUMP:  # one more kilogram needs its part of a station too
        zones = dict(zip(m.members("hydrogen_balance"), m.rows("hydrogen_balance"), strict=True))
        duals[[zones[key] for key in m.members(name)]] -= duals[m.rows(name)]

    def mean(rows: str, key: list[str], units_a_year: float, most: float) -> pd.DataFrame:
        table = m.keys(rows, key)
        price = pd.Series(m.yearly_prices(duals[m.rows(rows)]) / units_a_year)
        fleet = table.join(nominal(inputs)["fleet"], on=["zone", "year"]).fleet * (price < most)
        by = [table[column] for column in key[1:]]
        return ((price * fleet).groupby(by).sum() / fleet.groupby(by).sum()).reset_index(
            name="price"
        )

    hydrogen = mean("hydrogen_balance", ["zone", "year"], KG_A_YEAR, 0.99 * offered_per_kg)
    hydrogen["price"] += hydrogen.year.map(nominal(inputs)["delivery_cost_per_kg"])
    hydrogen = hydrogen.merge(inputs.vehicles[["type", "year"]]).assign(drivetrain=FUEL_CELL)
    if not len(m.pyomo.charging_load):
        return hydrogen
    key, kwh_a_year = ["zone", "type", "year"], 1000 * HOURS_PER_YEAR
    power = mean("charging_load", key, kwh_a_year, np.inf).assign(drivetrain=BATTERY)
    if m.pyomo.flexible_types:  # it is below zero, and is added for each kWh that can be put off
        flexible = mean("flexible_load", key, kwh_a_year, np.inf)
        power = power.merge(flexible.rename(columns={"price": "if_flexible"}), how="left")
    return pd.concat([hydrogen, power])


def _sales_shares(inputs: Inputs, plan: Plan) -> pd.DataFrame:
    """Each drivetrain's purchases over its type's sales."""
    rows = plan.detail.drivetrains.merge(plan.detail.vehicles[["zone", "year", "fleet"]])
    rows = rows.merge(sales_and_ages(inputs)[[*DRIVETRAIN, "year", "sales"]])
    rows["sales"] *= rows.fleet
    sums = rows.groupby([*DRIVETRAIN, "year"])[["bought", "sales"]].sum()
    shares = (sums.bought / sums.sales).fillna(0).round(6)
    return sums[["bought"]].round(3).assign(sales_share=shares).reset_index()


def _judged(own: pd.DataFrame) -> dict[str, object]:
    per_km = _per_km(own).to_dict()
    shares = {COMBUSTION: max(1 - own.sales_share.sum(), 0), **own.sales_share}
    tied = [d for d in per_km if per_km[d] <= min(per_km.values()) + _TIE * per_km[COMBUSTION]]
    # Prices rise until a drivetrain that is bought only just pays, so it wins a tie.
    winner = max(tied, key=lambda d: (d != COMBUSTION and shares[d] > 0, shares[d]))
    row: dict[str, object] = {**own[["type", "year"]].iloc[0], "winner": winner}
    row |= {f"{_WORDS[d]}_per_km": cost for d, cost in per_km.items()}
    row |= {f"{word}_sales_share": shares.get(d, 0.0) for d, word in _WORDS.items()}
    if FUEL_CELL in per_km:
        fcv = own.loc[FUEL_CELL]
        loses = per_km[FUEL_CELL] - min(cost for d, cost in per_km.items() if d != FUEL_CELL)
        row |= {
            "fcv_loses_per_km": loses,
            "hydrogen_per_kg": fcv.energy / fcv.use,
            "hydrogen_to_win_per_kg": (fcv.energy - loses * fcv.km) / fcv.use,
            "extra_cost": fcv.paid / fcv.paid_share,
            "extra_cost_to_win": (fcv.paid - loses * fcv.km) / fcv.paid_share,
        }
    return row
