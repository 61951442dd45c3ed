"""What a plan does to CO2, at tailpipes and power stations together."""

import pandas as pd

from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR
from fcvplan.inputs.prepare.points import TRADED_CO2
from fcvplan.plan.refine import is_near
from fcvplan.report.results import Results
from fcvplan.report.sentences import hours
from fcvplan.report.wording import about, amount, number, roughly, runs_of_years

_VISIBLE = 0.001
_FAR_KG = 0.5  # of CO2 in a kilogram of hydrogen


def net(results: Results) -> str:
    if not results.co2_known:
        return (
            "The CO₂ of some generators is a placeholder, so neither net CO₂ nor whether the "
            "hydrogen is clean is known. Give their co2_t_per_mwh in the table generation."
        )
    if any(results.headline(plan).net_co2_t is None for plan in results.distinct):
        return "There is no plan without FCVs to compare with, so net CO₂ is not known."
    if not results.with_fcvs:
        return ""
    texts = [f"The {plan} plan {_effect(results, plan)}." for plan in results.with_fcvs]
    if results.has_fcvs("recommended") and _is_hedged(results):
        texts.append(
            "The recommended plan's figures are not the FCVs' alone, as it also changes which "
            "generators run, to guard against prices."
        )
    return " ".join([*texts, trade_left_out(results)]).strip()


def differs_on_hours(results: Results, plan: str) -> bool:
    """Whether the plan's own net CO2 in the last year is over a tenth from that of the hours."""
    own_t, row = results.headline(plan).net_co2_t, results.on_hours(plan)
    return not (row is None or own_t is None or is_near(own_t, row["net_co2_t_on_hours"], slack=1))


def saved_t(results: Results, plan: str) -> tuple[float | None, float | None]:
    """The net CO2 to quote, in the last year and in all. It is the hours' if those differ."""
    said, row = results.headline(plan), results.on_hours(plan)
    if not results.co2_known:
        return None, None
    if row is None or not differs_on_hours(results, plan):
        return said.net_co2_t, said.total_net_co2_t
    return row["net_co2_t_on_hours"], float(_yearly_on_hours(results, plan).net_co2_t.sum())


def _yearly_on_hours(results: Results, plan: str) -> pd.DataFrame:
    years = results.tables["replay_years"]
    return years[years.plan == plan].groupby("year").mean(numeric_only=True)


def yearly(results: Results, plan: str) -> pd.DataFrame:
    """By year, the figures that add up to those of `saved_t`."""
    table = results.plans[plan].detail.co2.set_index("year")
    if differs_on_hours(results, plan):
        hourly = _yearly_on_hours(results, plan)
        fuelled = 1 - hourly.hydrogen_short_share
        table = pd.DataFrame(
            {"avoided_t": table.avoided_t * fuelled, "net_co2_t": hourly.net_co2_t}
        )
        table["added_t"] = table.avoided_t - table.net_co2_t
        table["co2_kg_per_kg"] = table.added_t / (_used_t(results, plan) * fuelled[fuelled > 0])
    years = results.plans[plan].detail.years_with_hydrogen
    return table.assign(co2_kg_per_kg=table.co2_kg_per_kg.reindex(years))


def _used_t(results: Results, plan: str) -> pd.Series:
    """Each year's hydrogen for FCVs."""
    vehicles = results.plans[plan].detail.vehicles
    return vehicles.groupby("year").hydrogen_t_per_day.sum() * DAYS_PER_YEAR


def as_planned(results: Results) -> str:
    """Joins the plan's own net CO2 to that of the answer, where the hours correct it."""
    if not differs_on_hours(results, plan := results.quoted):
        return ""
    return (
        f"By its own estimate, the {plan} plan {change(results.headline(plan).net_co2_t or 0)} of "
        f"CO₂ in {results.last_year}. That is over a tenth from what all the hours give, so the "
        "top of this page gives the figure of the hours."
    )


def change(net_co2_t: float, of: str = "") -> str:
    """Such as "adds 1,200 t", so that no reader has to decode a sign."""
    return f"{'adds' if round(net_co2_t) < 0 else 'saves'} {roughly(abs(net_co2_t), 3)}\u00a0t{of}"


def trade_left_out(results: Results) -> str:
    ties = results.inputs.interties
    if ties[list(TRADED_CO2)].any(axis=None):
        return "The CO₂ that trade adds or avoids abroad is counted, at the case's rates."
    imports = any((plan.detail.trade.import_mw > 1e-6).any() for plan in results.plans.values())
    # A plan that exports nothing may have taken all that would have been exported.
    exports = (ties.export_max_mw > 0).any()
    lost = "any power that replaces lost exports"
    if imports:
        return f"The CO₂ of imports is not counted{f', nor that of {lost}' if exports else ''}."
    return f"The CO₂ of {lost} is not counted." if exports else ""


def of_hydrogen(results: Results) -> str:
    """Both sides, as net CO2 can be a small difference between them."""
    plan, year = results.quoted, results.last_year
    last = yearly(results, plan).loc[year]
    if pd.isna(added := last.co2_kg_per_kg):
        return ""
    avoided = results.final(plan, "co2").avoided_t.sum() / _used_t(results, plan)[year]
    return (
        f"In {year}, each kilogram of the {plan} plan's hydrogen "
        f"{'cuts' if added < 0 else 'adds'} "
        f"{number(abs(added), 1)}\u00a0kg of CO₂ {results.where_emitted} and avoids "
        f"{number(avoided, 1)}\u00a0kg at tailpipes."
    )


def years_that_add(results: Results) -> str:
    """The last year's figures must not hide earlier years in which the FCVs add CO2."""
    table = yearly(results, results.quoted).dropna(subset="co2_kg_per_kg")
    adding = table[table.net_co2_t.round() < 0]
    if adding.index.difference([results.last_year]).empty:
        return ""
    ends = dict.fromkeys(number(kg, 1) for kg in adding.co2_kg_per_kg.agg(["min", "max"]))
    return (
        f"The plan adds more CO₂ than it avoids {runs_of_years(adding.index)}, when each kilogram "
        f"adds {' to '.join(ends)}\u00a0kg {results.where_emitted}."
    )


def batteries(results: Results, plan: str = "recommended") -> str:
    summary = results.headline(plan)
    if not results.has_fcvs(plan) or not (count := summary.battery_vehicles):
        return ""
    text = (
        f"On energy alone, the power that the {plan} plan turns into hydrogen in "
        f"{results.last_year} would drive about {results.count(count)} battery vehicles, "
        f"{number(count / summary.vehicles, 1)} for each FCV."
    )
    if count > summary.fleet:
        return (
            f"{text} That is more than the whole fleet of {about(summary.fleet)}, so they "
            "could not use it all, and no CO₂ is quoted for them."
        )
    if (net_t := summary.battery_net_co2_t) is None:
        return text
    verb = "add" if net_t < 0 else "save"
    return f"{text} They would {verb} a net {amount(abs(net_t))}\u00a0t of CO₂ in that year."


def _is_hedged(results: Results) -> bool:
    """Whether the budget visibly moves generation, which shows in the years with no FCVs."""
    plan = results.plans["recommended"]
    table = plan.detail.co2
    idle_t = table.added_t[table.co2_kg_per_kg.isna()].abs().sum()
    return bool(plan.headline.budget and idle_t > 1 + _VISIBLE * table.net_co2_t.abs().sum())


def _effect(results: Results, plan: str) -> str:
    last, total = (tonnes or 0 for tonnes in saved_t(results, plan))
    text = f"{change(last, ' of CO₂')} in {results.last_year}"
    if round(last) != round(total):
        agree, overall = (round(last) < 0) == (round(total) < 0), change(total)
        text += f", and {overall.partition(' ')[2]}" if agree else f", but {overall}"
        text += " over all the years"
    return f"{text}, when it is run on all the hours" if differs_on_hours(results, plan) else text


def by_hour(results: Results) -> str:
    """Joins the CO2 of a kilogram to that of the run at the planned loads, where the two differ."""
    # That run leaves out the other sources, which the plan's own figure counts.
    for row in results.replays[:1] if results.inputs.hydrogen_sources.empty else ():
        quoted = yearly(results, row["plan"]).co2_kg_per_kg[row["year"]]
        hourly = row["co2_kg_per_kg_added"]
        differ = pd.notna([quoted, hourly]).all() and abs(hourly - quoted) >= _FAR_KG
        if differ and hours.schedule_agrees(results, row):
            return (
                f"If the electrolysers kept to their planned loads in every hour of {row['year']}, "
                f"each kilogram would add {number(hourly, 1)}\u00a0kg of CO₂ at power stations, in "
                f"place of {number(quoted, 1)}\u00a0kg."
            )
    return ""


def means_only(results: Results) -> str:
    """What follows the CO2 of a kilogram, where no replay has checked it."""
    on_hours = "replay" in results.tables or results.inputs.on_steps
    if on_hours or results.headline(results.quoted).co2_kg_per_kg is None:
        return ""
    return (
        "These figures treat each time slice as one mean hour, and were not checked hour by hour. "
        "Where clean power is spare in only some hours, a kilogram can add much more CO₂."
    )
