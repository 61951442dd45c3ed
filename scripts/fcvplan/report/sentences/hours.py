"""What the headline plans come to when they are run on all the hours."""

from typing import Any

import pandas as pd

from fcvplan.analyses.replay.years import how_to_hold
from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.plan.refine import is_near
from fcvplan.report.results import Results
from fcvplan.report.wording import number

# Two ways to run a plan agree if their CO2 differs by under this share of what its FCVs avoid.
_AGREE = 0.1


def checked(results: Results) -> list[dict[str, Any]]:
    """The replay's rows for the plans that have FCVs and a net benefit."""
    return [row for plan in results.with_fcvs if (row := results.on_hours(plan))]


def made_on(results: Results) -> str:
    steps = results.headline(results.quoted).steps or results.inputs.step_count
    return f"{number(steps)} time segments a year" if steps else "the mean hour of each time slice"


def does_not_hold(results: Results) -> str:
    if not (rows := [row for row in checked(results) if not row["holds_on_hours"]]):
        return ""
    row = rows[0]
    own, hourly = row["net_benefit"], row["net_benefit_on_hours"]
    fault = f"{'overstates' if own > hourly else 'understates'} its net benefit by over a tenth"
    if is_near(own, hourly, slack=max(results.headline(row["plan"]).gap, 100)):
        fault = "hides hours in which it breaks a policy"
    steps_to_try = None if pd.isna(row["steps_to_try"]) else row["steps_to_try"]
    mend = how_to_hold(results.inputs.parameters, steps_to_try, row["needs_unserved_cost"])
    return (
        f"The {row['plan']} plan does not hold on all the hours, so a better plan may have another "
        f"number of FCVs. Planning on {made_on(results)} {fault}.{mend}"
    )


def schedule_agrees(results: Results, run: dict[str, Any]) -> bool:
    """Whether a `run` at the planned loads adds about as much CO2 as the run at least cost."""
    if not results.co2_known or not {"replay_hours", "replay_years"} <= results.tables.keys():
        return True
    hours, years = (results.tables[name] for name in ("replay_hours", "replay_years"))
    fixed_t = hours.co2_added_t[hours.plan == run["plan"]].mean() * HOURS_PER_YEAR
    least_cost_t = years.co2_added_t[(years.plan == run["plan"]) & (years.year == run["year"])]
    avoided_t = results.plans[run["plan"]].detail.co2.set_index("year").avoided_t[run["year"]]
    return bool((least_cost_t - fixed_t).abs().min() <= _AGREE * abs(avoided_t))


def grid_alone(results: Results) -> str:
    row = results.tables["replay"].iloc[0]
    if not row.hours_grid_short:
        return "With no electrolysers, the grid meets its demand in every hour."
    return (
        f"Even with no electrolysers, the grid is short of power in {number(row.hours_grid_short)} "
        f"of the {number(row.hours)} hours."
    )


def shortages(run: dict[str, Any]) -> str:
    text = f"The electrolysers run in {number(run['plant_hours'])} hours."
    if run["hours_short"]:
        text += f" They go short of power in {number(run['hours_short'])} hours"
    else:
        text += " They never go short of power"
    text += " while other demand is met."
    if anyway := run["plant_hours_grid_short"]:
        text += (
            f" They go short in {number(anyway)} hours when the grid is short even without them."
        )
    return text
