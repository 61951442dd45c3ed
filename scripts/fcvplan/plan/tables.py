"""A solved model as tidy tables, and what it changes against the same problem with no FCVs."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model import protection
from fcvplan.model.build import COSTS, SUBJECTS, Model, decisions_of
from fcvplan.model.fleet import AVOIDED, LITRES
from fcvplan.model.forms import Forms
from fcvplan.model.plants import LOAD
from fcvplan.model.protection import PROTECTION
from fcvplan.model.quantities import CO2, DEMAND, GENERATION, USED, Quantity
from fcvplan.model.subject import Decision
from fcvplan.model.supply import UNSERVED
from fcvplan.plan.folder import BY_STEP
from fcvplan.plan.levelised import LEAST_KG, displaced_per_mwh, hydrogen_cost
from fcvplan.plan.plan import Detail, Headline, Tables
from fcvplan.solver.problem import Solution

_KEY, _VALUES = ["quantity", "zone", "name", "year"], ["value", "value_without_fcvs"]
# A year with under this share of the peak's hydrogen has no CO2 for a kilogram. Its ratio is noise.
_TRACE = 0.01


def expected(m: Model, found: Solution) -> Solution:
    """Among solutions that cost the same, the one that a planner would expect."""
    for subject in SUBJECTS:
        found = subject.break_ties(m, found)
    return found


def plan_tables(m: Model, found: Solution, without: Solution | None = None) -> Tables:
    """What FCVs change is left empty where there is no solution `without` FCVs."""
    found, without = expected(m, found), without and expected(m, without)
    tables = _own_tables(m, found)
    compared = [d for d in decisions_of(m.inputs) if d.anyway and len(tables[d.table].columns)]
    theirs = _own_tables(m, without, {decision.table for decision in compared}) if without else {}
    for decision in compared:
        for name in tables.keys() & {decision.table, BY_STEP + decision.table}:
            tables[name] = _beside(tables[name], theirs.get(name), decision)
    if m.points.on_steps:
        tables["steps"] = m.inputs.steps
    for name in tables.keys() & {"dispatch", "step_dispatch"}:
        tables[name] = m.inputs.with_unknown_co2_blank(tables[name], "co2_t")
    exposure, exposed = (
        solution and protection.exposure(m, solution, m.budget or 0, m.deviation)
        for solution in (found, without)
    )
    terms = _terms(m, found, without)
    amounts = terms.groupby(_KEY, sort=False, as_index=False)[_VALUES].sum(min_count=1)
    kg = _by_year(amounts, USED).value
    tables["hydrogen_cost"] = hydrogen_cost(m, terms, kg, _added_mwh(amounts))
    tables |= {"quantities": amounts, "costs": _costs(m, amounts, exposure, exposed)}
    tables |= {"energy": _energy(m, amounts), "co2": _co2(m, amounts), "exposure": exposure}
    if (places := m.inputs.zones[["zone", "longitude", "latitude"]]).notna().all(axis=None):
        tables["places"] = places  # so that a stored plan can draw its map
    return {name: table for name, table in tables.items() if len(table.columns)}


def _own_tables(m: Model, found: Solution, only: Collection[str] | None = None) -> Tables:
    """The tables that the subjects make, or `only` some of them."""
    tables = {}
    for subject in SUBJECTS:
        for table in (t for t in subject.tables if only is None or t.__name__ in only):
            tables[table.__name__] = table(m, found)
        for by_point in (t for t in subject.point_tables if only is None or t.__name__ in only):
            tables[by_point.__name__] = by_point(m, found, "period")
            if m.points.on_steps:
                tables[BY_STEP + by_point.__name__] = by_point(m, found, "step")
    return tables


def _beside(table: pd.DataFrame, theirs: pd.DataFrame | None, decision: Decision) -> pd.DataFrame:
    """Add a decision of the plan with no FCVs. A route that only that plan uses gains a row."""
    if theirs is None:
        return table.assign(**{decision.anyway: np.nan})
    key = ["step" if name not in table else name for name in decision.key]
    ours, values = table.set_index(key), theirs.set_index(key)[decision.column]
    rows = ours.index.union(values.index, sort=False)
    both = ours.reindex(rows, fill_value=0)
    both[decision.anyway] = values.reindex(rows, fill_value=0)
    return both.reset_index()[list(dict.fromkeys([*table, decision.anyway]))]


def _terms(m: Model, found: Solution, without: Solution | None) -> pd.DataFrame:
    """Every term that the subjects declare, added up over each year."""
    yearly, hourly = list(m.pyomo.ledger.each_yearly()), list(m.pyomo.ledger.each_hourly())
    of_horizon = Forms((q.scale * term for q, *_, term in yearly), m.horizon).under({}, 1)
    of_grid = Forms((q.scale * term for q, *_, term in hourly), m.grid)
    rates = of_grid.under(m.points.numbers, len(m.points))

    def amounts(solution: Solution | None) -> np.ndarray | float:
        if solution is None:
            return np.nan
        by_year = m.points.over("year", rates(m.with_links(solution)) * m.points.numbers["hours"])
        return np.append(by_year.T, of_horizon(solution.x[None]))

    keys = [(q.name, zone, name, year) for q, zone, name, _ in hourly for year in m.pyomo.years]
    keys += [(q.name, zone, name, year) for q, zone, name, year, _ in yearly]
    table = pd.DataFrame(keys, columns=_KEY)
    declared = [q for q, *_ in hourly for _ in m.pyomo.years] + [q for q, *_ in yearly]
    table = table.assign(
        declared=declared, value=amounts(found), value_without_fcvs=amounts(without)
    )
    table[_VALUES] = table[_VALUES].mask(table[_VALUES].abs() < 1e-9, 0.0)
    if not m.inputs.co2_known:  # so every figure that is derived from it is blank too
        table.loc[table.quantity == CO2.name, _VALUES] = np.nan
    return table


def _by_year(amounts: pd.DataFrame, quantity: Quantity) -> pd.DataFrame:
    return amounts[amounts.quantity == quantity.name].groupby("year")[_VALUES].sum(min_count=1)


def _added(amounts: pd.DataFrame, quantity: Quantity) -> pd.Series:
    """By year, what FCVs add to a quantity."""
    own = _by_year(amounts, quantity)
    return own.value - own.value_without_fcvs


def _energy(m: Model, amounts: pd.DataFrame) -> pd.DataFrame:
    """Each technology's MWh in the hours that are planned, and those of trade."""
    kinds = {GENERATION.name: "generation", "import_mwh": "import", "export_mwh": "export"}
    rows = amounts[amounts.quantity.isin(kinds)]
    units = pd.MultiIndex.from_frame(rows[["zone", "name"]]).isin(m.points.members["generators"])
    rows = rows[units | (rows.quantity != GENERATION.name)]
    sums = rows.groupby([rows.quantity.map(kinds), "name", "year"], sort=False)[_VALUES]
    columns = ["kind", "technology", "year", "mwh", "mwh_without_fcvs"]
    return sums.sum(min_count=1).reset_index().set_axis(columns, axis=1)


def _costs(
    m: Model, amounts: pd.DataFrame, exposure: pd.DataFrame, without: pd.DataFrame | None
) -> pd.DataFrame:
    discount = m.inputs.years.set_index("year").discount
    parts = amounts[amounts.quantity.isin(COSTS)].groupby(["quantity", "year"], sort=False)
    allowances = {
        column: np.nan if own is None else own.groupby("year").protection.sum() / discount
        for column, own in zip(_VALUES, (exposure, without), strict=True)
    }
    protected = pd.DataFrame(allowances).reset_index().assign(quantity=PROTECTION)
    table = pd.concat([parts[_VALUES].sum(min_count=1).reset_index(), protected], ignore_index=True)
    factor = table.year.map(discount)
    return (
        table[["quantity", "year", "value"]]
        .set_axis(["part", "year", "cost"], axis=1)
        .assign(
            present_value=table.value * factor,
            present_value_without_fcvs=table.value_without_fcvs * factor,
        )
    )


def _co2(m: Model, amounts: pd.DataFrame) -> pd.DataFrame:
    """CO2 is counted against the plan with no FCVs, whose battery vehicles save fuel too."""
    inputs, kg = m.inputs, _by_year(amounts, USED).value
    saved = amounts.fillna({"value_without_fcvs": 0})
    avoided, added = _added(saved, AVOIDED), _added(amounts, CO2).round(4) + 0.0
    mwh, emitted = _added_mwh(amounts), _by_year(amounts, CO2).value
    batteries = _battery_vehicles(inputs, mwh.plants)
    batteries_t = batteries * nominal(inputs)["litres_per_vehicle"]
    batteries_t *= inputs.parameters.gasoline_co2_kg_per_litre / 1000
    is_source = pd.MultiIndex.from_frame(amounts[["zone", "name"]]).isin(m.pyomo.sources)
    sources_t = _added(amounts[is_source], CO2).reindex(added.index, fill_value=0)
    own_t = added - mwh.charging * displaced_per_mwh(added - sources_t, emitted, mwh)
    columns = {
        "gasoline_saved_litres": _added(saved, LITRES),
        "avoided_t": avoided,
        "emitted_t": emitted,
        "added_t": added,
        "net_co2_t": avoided - added,
        "co2_kg_per_kg": 1000 * own_t / kg.where(kg >= max(LEAST_KG, _TRACE * kg.max())),
        "battery_vehicles": batteries,
        "battery_net_co2_t": batteries_t - added,
    }
    return pd.DataFrame(columns).reset_index()


def _added_mwh(amounts: pd.DataFrame) -> pd.DataFrame:
    """By year: what FCVs add to the load of `plants` and of `charging`, and `all` of the load."""
    known = amounts.fillna({"value_without_fcvs": 0})
    plants, charging = _added(known, LOAD), _added(amounts, DEMAND).fillna(0)
    every = _by_year(amounts, LOAD).value + _by_year(amounts, DEMAND).value
    return pd.DataFrame({"plants": plants, "charging": charging, "all": every}).round(4)


def _battery_vehicles(inputs: Inputs, mwh: pd.Series) -> pd.Series:
    """How many the electrolysers' power would drive, unless they compete in the plan."""
    values = nominal(inputs)
    kwh_per_vehicle = values["battery_kwh_per_km"] * values["annual_mileage_km"]
    return 1000 * mwh / kwh_per_vehicle.where((kwh_per_vehicle > 0) & (not inputs.has_drivetrains))


def unserved_mwh(detail: Detail) -> pd.Series:
    """The unserved demand over all the years, with FCVs and without."""
    return _by_year(detail.quantities, UNSERVED).sum(skipna=False).round(3) + 0.0


def effects(headline: Headline, detail: Detail, inputs: Inputs) -> Headline:
    """Add the last year's CO2, and the levelised costs of hydrogen and of a tonne avoided."""
    co2, discount = detail.co2.set_index("year"), inputs.years.set_index("year").discount
    per_kg = per_t = np.nan
    costs, sides = detail.costs, detail.costs.part.map({n: part.side for n, part in COSTS.items()})
    added = (costs.present_value - costs.present_value_without_fcvs).groupby(sides).sum()
    if len(rows := detail.hydrogen_cost):
        kg = rows.kg * rows.year.map(discount)
        per_kg = rows.cost_per_kg @ kg / kg.groupby(rows.year).first().sum()
        if (tonnes := co2.net_co2_t @ discount) > 1e-3:
            per_t = added[["hydrogen", "grid", "vehicles"]].sum() / tonnes
    benefit = np.nan if headline.net_benefit is None else headline.net_benefit

    def known(value: float) -> float | None:
        return None if np.isnan(value) else float(value)

    last = co2.iloc[-1]
    return replace(
        headline,
        net_co2_t=known(last.net_co2_t),
        co2_kg_per_kg=known(last.co2_kg_per_kg),
        battery_vehicles=known(last.battery_vehicles),
        battery_net_co2_t=known(last.battery_net_co2_t),
        total_net_co2_t=known(co2.net_co2_t.sum(skipna=False)),
        transfers=float(costs.present_value[sides == "transfers"].sum()),
        net_benefit_without_transfers=known(round(benefit + added.get("transfers", 0), 2) + 0.0),
        cost_per_kg=known(per_kg),
        cost_per_t_avoided=known(per_t),
    )
