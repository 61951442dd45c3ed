"""What the headline plans come to when they are run on all the hours."""

from typing import Any

import pandas as pd

from fcvplan.report.results import HEADLINE_PLANS, Results
from fcvplan.report.wording import about, amount, counted, number, share


def checked(results: Results) -> list[dict[str, Any]]:
    """The replay's rows for the plans that have FCVs and a net benefit."""
    table = results.tables.get("replay", pd.DataFrame())
    rows = {row["plan"]: row for row in table.to_dict("records")}
    return [
        rows[plan]
        for plan in filter(results.has_fcvs, HEADLINE_PLANS)
        if pd.notna(rows.get(plan, {}).get("net_benefit_on_hours"))
    ]


def net_benefit(results: Results) -> str:
    sentences = []
    for row in {row["net_benefit_on_hours"]: row for row in checked(results)[::-1]}.values():
        found = row["net_benefit_on_hours"]
        text = (
            f"the {row['plan']} plan {'loses' if found < 0 else 'gains'} {amount(abs(found))} "
            f"{results.currency}"
        )
        if row["weather_years"] > 1:
            ends = (amount(row[f"{end}_net_benefit_on_hours"]) for end in ("lowest", "highest"))
            text += f" ({' to '.join(ends)} in {row['weather_years']} years of weather)"
        sentences.append(text)
    if not sentences:
        return ""
    guarded = checked(results)[0]["plan"] == "recommended" and not results.by_benefit
    return (
        "Run on every hour of every year, against having no FCVs, "
        f"{', and '.join(sentences[::-1])}."
        + " The recommended plan's figure supposes that all it guards against comes true."
        * guarded
    )


def does_not_hold(results: Results) -> str:
    if not (rows := [row for row in checked(results) if not row["holds_on_hours"]]):
        return ""
    row, steps = rows[0], results.inputs.parameters.steps_per_year
    made_on = f"{number(steps)} steps a year" if steps else "each period's mean hour"
    mend = ""
    if pd.notna(row["steps_to_try"]):
        mend = f" Set steps_per_year to {row['steps_to_try']:.0f}, and run the study again."
        if row["needs_unserved_cost"]:
            mend += " The grid is short in some hours, so set unserved_cost_per_mwh too."
    return (
        f"The {row['plan']} plan does not hold on the hours. Made on {made_on}, it claims a net "
        f"benefit of {amount(row['net_benefit'])} {results.currency}, which is off by more than a "
        f"tenth: all the hours give {amount(row['net_benefit_on_hours'])}. Its count of FCVs and "
        f"its chance of paying rest on the same error.{mend}"
    )


def shortfall(results: Results) -> str:
    if not (rows := results.replays):
        return ""
    row = rows[0]
    if results.inputs.parameters.steps_per_year:
        lost = row["hydrogen_short_share_on_hours"]
        fails = f"fail to make {share(lost)} of" if lost > 1e-6 else "make all of"
        return f"On all the hours, the {row['plan']} plan's plants {fails} its hydrogen."
    start = f"Run hour by hour through {row['year']}, the {row['plan']} plan's plants"
    hours, anyway = number(row["plant_hours"]), row["plant_hours_grid_short"]
    if not (short := row["hours_short"] + anyway):
        return f"{start} get their power in all of their {hours} hours."
    apart = f", in {number(anyway)} of which the grid is short even without them" if anyway else ""
    return (
        f"{start} go short of power in {number(short)} of their {hours} hours{apart}. They lose "
        f"{share(row['hydrogen_short_share'])} of their hydrogen, which fuels about "
        f"{about(row['vehicles'] - row['vehicles_fuelled'])} FCVs. "
        "The net benefit on the hours allows for what better running cannot make up."
    )


def grid_alone(results: Results) -> str:
    row = results.tables["replay"].iloc[0]
    if not row.hours_grid_short:
        return "With no plants, the grid meets its demand in every hour."
    return (
        f"Even with no plants, the grid is short in {counted(row.hours_grid_short, 'hour')} of "
        f"the {number(row.hours)}. Those are counted apart, as the plants do not cause them."
    )
