"""What a plan's year shows when it is run hour by hour."""

from typing import Any

import pandas as pd

from fcvplan.report.results import Results
from fcvplan.report.wording import counted, number, share

# Of CO2 in a kilogram of hydrogen.
_FAR_KG = 0.5


def with_plants(results: Results) -> list[dict[str, Any]]:
    """The replays in which plants run, the recommended plan's first."""
    if (table := results.tables.get("replay")) is None:
        return []
    rows = table[table.plant_hours > 0].to_dict("records")
    return sorted(rows, key=lambda row: row["plan"] != "recommended")


def shortfall(results: Results) -> str:
    if not (rows := with_plants(results)):
        return ""
    row = rows[0]
    start = f"Run hour by hour through {row['year']}, the {row['plan']} plan's plants"
    hours, anyway = number(row["plant_hours"]), row["plant_hours_grid_short"]
    if not (short := row["hours_short"] + anyway):
        return f"{start} get their power in all of their {hours} hours."
    apart = f", in {number(anyway)} of which the grid is short even without them" if anyway else ""
    return (
        f"{start} go short of power in {number(short)} of their {hours} hours{apart}. They lose "
        f"{share(row['hydrogen_short_share'])} of their hydrogen, which leaves "
        f"{number(row['vehicles_fuelled'])} of its {number(row['vehicles'])} FCVs fuelled. "
        "The other figures do not allow for that."
    )


def co2_by_hour(results: Results) -> str:
    """Said where the hours tell another story than the periods' means, from which net CO2 comes."""
    for row in with_plants(results)[:1]:
        by_year = results.plans[row["plan"]].tables["co2"].set_index("year").co2_kg_per_kg
        planned, hourly = by_year[row["year"]], row["co2_kg_per_kg_added"]
        if pd.notna([planned, hourly]).all() and abs(hourly - planned) >= _FAR_KG:
            return (
                f"Hour by hour the picture is {'worse' if hourly > planned else 'better'}: in "
                f"{row['year']} a kilogram of the {row['plan']} plan's hydrogen adds "
                f"{number(hourly, 1)}\u00a0kg at power plants, where these figures take "
                f"{number(planned, 1)}\u00a0kg."
            )
    return ""


def means_only(results: Results) -> str:
    """What follows the CO2 of a kilogram, where no replay has checked it."""
    if "replay" in results.tables or results.plans["recommended"].summary["co2_kg_per_kg"] is None:
        return ""
    return (
        "That takes each period as one mean hour, and was not checked hour by hour. Where clean "
        "power is spare in only some hours, a kilogram can add much more."
    )


def grid_alone(results: Results) -> str:
    row = results.tables["replay"].iloc[0]
    if not row.hours_grid_short:
        return "With no plants, the grid meets its demand in every hour."
    return (
        f"Even with no plants, the grid is short in {counted(row.hours_grid_short, 'hour')} of "
        f"the {number(row.hours)}. Those are counted apart, as the plants do not cause them."
    )
