"""Where a plan's hydrogen comes from, where it goes, and the stations that sell it."""

import pandas as pd

from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.model.market import SERVED
from fcvplan.model.quantities import HYDROGEN, USED
from fcvplan.model.turbines import BURNT
from fcvplan.plan.plan import Plan
from fcvplan.report.results import Results
from fcvplan.report.sentences.cost_and_risk import free_for_hydrogen
from fcvplan.report.wording import brief, joined, number, share

_LEAST_T = 0.005


def supply_and_use(plan: Plan) -> dict[str, pd.DataFrame]:
    """In tonnes a day, with a row for each year and a column for each source or user."""
    rows = plan.detail.quantities
    rows = rows.assign(name=rows.name.mask(rows.quantity == USED.name, "FCVs"))

    def by_name(*names: str) -> pd.DataFrame:
        own = rows[rows.quantity.isin(names)]
        table = own.pivot_table("value", "year", "name", "sum", sort=False).fillna(0) / KG_A_YEAR
        return table.loc[:, table.max() >= _LEAST_T]

    return {"Supply": by_name(HYDROGEN.name), "Use": by_name(USED.name, SERVED.name, BURNT.name)}


def supply(results: Results) -> str:
    """What makes the quoted plan's hydrogen in the last year, as the end of a sentence."""
    mw = results.final(results.quoted, "plants").plant_mw.sum()
    size = f"{number(mw, 1 if mw < 10 else 0)}\u00a0MW of" if mw >= 0.05 else "no"
    text, detail = f"has {size} electrolysers", results.plans[results.quoted].detail
    if detail.hydrogen_sources.empty:
        return text
    bought = results.final(results.quoted, "hydrogen_sources").groupby("source").t_per_day.sum()
    if (used := bought[bought >= _LEAST_T]).empty:
        return text
    made_t = results.final(results.quoted, "plants").hydrogen_t_per_day.sum()
    part = round(bought.sum() / (bought.sum() + made_t), 4)
    sources = "other sources, chiefly" if len(used) > 1 else "the source"
    return (
        f"{text}, and gets {'all' if part == 1 else share(part)} of its hydrogen from {sources} "
        f"“{used.idxmax()}”"
    )


def by_zone(results: Results, plan: str) -> pd.DataFrame:
    """The last year's zones with hydrogen or FCVs. `bought_t` is from other sources."""
    zones = results.final(plan, "plants").merge(results.final(plan, "vehicles"), on="zone")
    zones["bought_t"] = 0.0
    if len(results.plans[plan].detail.hydrogen_sources):
        bought = results.final(plan, "hydrogen_sources").groupby("zone").t_per_day.sum()
        zones["bought_t"] = zones.zone.map(bought[bought >= _LEAST_T]).fillna(0)
    shown = zones.query("plant_mw > 0.05 or vehicles > 0.5 or bought_t > 0")
    return shown.sort_values(["plant_mw", "vehicles"], ascending=False)


def balance(results: Results) -> str:
    plan, year = results.plans[results.quoted], results.last_year
    supply, use = (table.loc[year] for table in supply_and_use(plan).values())
    if supply.sum() < _LEAST_T:
        return f"In {year} the {results.quoted} plan has no hydrogen."

    def shares(amounts: pd.Series, word: str) -> str:
        own = amounts[amounts >= _LEAST_T].sort_values(ascending=False) / amounts.sum()
        return joined([f"{share(part)} {word} {name}" for name, part in own.items()])

    text = (
        f"In {year} the {results.quoted} plan supplies {brief(round(supply.sum(), 1))}\u00a0t of "
        f"hydrogen a day: {shares(supply, 'from')}. Of that hydrogen, it sends {shares(use, 'to')}."
    )
    if len(users := plan.detail.hydrogen_demand):
        unmet_t = users.unmet_t_per_day[users.year == year].sum()
        if unmet_t >= _LEAST_T:
            text += (
                f" Other users go without {brief(round(unmet_t, 1))}\u00a0t a day, as that "
                "hydrogen would cost more than it is worth to them."
            )
    return text


def stations(results: Results) -> str:
    table = results.plans[results.quoted].detail.stations
    if table.empty or not results.with_fcvs:
        return ""
    last = table[table.year == results.last_year].merge(results.inputs.stations)
    if (count := last["count"].sum()) < _LEAST_T:
        return "The plan has FCVs only in zones that need no filling stations."
    used = round(last.utilisation @ last["count"] / count, 4)
    text = (
        f"By {results.last_year} the {results.quoted} plan has {number(count)} filling stations, "
        f"which run at {share(used)} of their capacity."
    )
    if len(thin := last.zone[last.has_fcvs & (last.utilisation < 0.99)]):
        text += (
            f" In {joined(thin.tolist())}, it has more stations than its sales need, so that "
            "every driver can reach one."
        )
    if len(none := last.zone[~last.has_fcvs & (last.least_count > 0)]):
        text += f" It has no FCVs in {joined(none.tolist())}, and so needs no stations there."
    return text


def cost(results: Results) -> str:
    """The one cost of a kilogram, and what it is made of."""
    parts, money = cost_by_part(results), results.currency
    text = (
        f"In the {results.quoted} plan, hydrogen costs {number(parts.sum(), 2)} {money} a kilogram "
        "at the pump."
    )
    if len(parts) == 1:
        text += f" That is the cost of {parts.index[0]} alone."
    if free := free_for_hydrogen(results):
        text += f" The case treats {joined(free)} as free, so real hydrogen would cost more."
    if not results.holds(results.quoted):
        text += " The plan does not hold on all the hours, and this cost is not corrected for them."
    return text


def cost_by_part(results: Results) -> pd.Series:
    """Each part's mean over the discounted kilograms. They add up to the plan's `cost_per_kg`."""
    rows = results.plans[results.quoted].detail.hydrogen_cost
    kg = rows.kg * rows.year.map(results.inputs.years.set_index("year").discount)
    parts = (rows.cost_per_kg * kg).groupby(rows.part, sort=False).sum()
    return parts[parts.abs() > 1e-9 * parts.abs().max()] / kg.groupby(rows.year).first().sum()


def cost_by_year(results: Results) -> pd.DataFrame:
    """With a column for each part that costs anything."""
    detail = results.plans[results.quoted].detail
    rows = detail.hydrogen_cost[detail.hydrogen_cost.year.isin(detail.years_with_hydrogen)]
    table = rows.pivot_table("cost_per_kg", "year", "part", sort=False)
    return table.loc[:, table.abs().max() >= 0.005]


def cost_trend(results: Results) -> str:
    yearly = cost_by_year(results).sum(axis=1)
    if len(yearly) < 2:
        return ""
    ends = (f"{number(yearly[y], 2)} {results.currency} in {y}" for y in yearly.index[[0, -1]])
    return f"It is a mean over the years: a kilogram costs {' and '.join(ends)}."


def unit_price(results: Results) -> str:
    """Joins the price of the case's one production unit to the plan's cost of a kilogram."""
    value, money = results.tables["economics"].set_index("quantity").value, results.currency
    text = (
        f"A single production unit breaks even at {number(value.break_even_price_per_kg, 2)} "
        f"{money} a kilogram, before delivery. Of that, {number(value.electricity_per_kg, 2)} "
        f"{money} is power, and {number(value.capital_per_kg + value.upkeep_per_kg, 2)} {money} is "
        "the unit's capital and upkeep."
    )
    if results.headline(results.quoted).cost_per_kg is None:
        return text
    if "electrolysers" not in cost_by_part(results):
        return f"{text} The plan's levelised cost has no such capital or upkeep in it."
    return f"{text} The plan's levelised cost takes its own costs of equipment and power instead."


def marginal_cost(results: Results) -> str:
    """The range of the table `hydrogen_costs`, which is at each zone's gate."""
    table = results.tables.get("hydrogen_costs", pd.DataFrame(columns=["plan", "cost_per_kg"]))
    if (costs := table.cost_per_kg[table.plan == results.distinct[-1]]).empty:
        return ""
    ends = " to ".join(dict.fromkeys(number(cost, 2) for cost in (costs.min(), costs.max())))
    return (
        f"In the {results.distinct[-1]} plan, one more kilogram would cost {ends} "
        f"{results.currency} by zone and year, before the cost of filling stations."
    )
