"""The limits whose easing would shrink an imbalance of power, in the case's own words.

A limit that would help has a dual in every optimum of the elastic model, so none is missed.
"""

import numpy as np
import pandas as pd

from fcvplan.model.compiled import Model
from fcvplan.solver.duals import Duals
from fcvplan.solver.problem import Solution

_NOISE = 1e-6


def grid_limits(model: Model, duals: Duals) -> pd.DataFrame:
    """A `text` for each, with its zone, period and year."""
    inputs, found = model.inputs, []
    for family, column in (("forward_limit", "forward_mw"), ("reverse_limit", "reverse_mw")):
        name = f"grid.{family}"
        rows = model.keys(name, ["corridor"]).assign(
            dual=duals.block_rows[:, model.rows(name)].T.ravel()
        )
        for row in rows[rows.dual < -_NOISE].merge(inputs.corridors).to_dict("records"):
            text = f"corridor {row['corridor']} ({column} {row[column]:,g})"
            found.append((row["from_zone"], row["period"], row["year"], text))
    bounds = (
        ("generation_mw", inputs.generation, "{technology} in {zone}", "minimum_mw", "capacity_mw"),
        ("import_mw", inputs.interties, "intertie at {zone}", "import_min_mw", "import_max_mw"),
        ("export_mw", inputs.interties, "intertie at {zone}", "export_min_mw", "export_max_mw"),
    )
    for family, table, what, least, most in bounds:
        name = f"grid.{family}"
        key = [column for column in ("zone", "technology") if column in table]
        rows = model.keys(name, key).assign(
            dual=duals.block_columns[:, model.columns(name)].T.ravel()
        )
        for row in rows[rows.dual.abs() > _NOISE].merge(table).to_dict("records"):
            column = least if row["dual"] > 0 else most
            # A minimum of zero cannot be lowered.
            if column == most or row[least] > 0:
                text = f"{what.format_map(row)} ({column} {row[column]:,g})"
                found.append((row["zone"], row["period"], row["year"], text))
    return pd.DataFrame(found, columns=["zone", "period", "year", "text"])


def plant_limits(model: Model, solution: Solution, duals: Duals) -> pd.DataFrame:
    """What keeps each zone's plants from being larger in each year.

    Several limits often bind at once, and then all must be eased. So each that is reached is
    listed, and `helps` says whether it has a dual.
    """
    inputs, par = model.inputs, model.inputs.parameters
    key = ["zone", "year"]
    rows = model.table(solution, key, plant="plant_mw", built="built_mw", share="penetration")
    rows = rows.assign(
        size_dual=duals.columns[model.columns("plant_mw")],
        rate_dual=duals.columns[model.columns("built_mw")],
    )
    rows = rows.merge(inputs.zones).merge(inputs.years)
    # A share that may never fall is capped by the later years' curve too.
    rows["cap"] = rows.max_penetration[::-1].groupby(rows.zone).cummin()
    routes = model.table(solution, ["zone", "to_zone", "year"], load="shipped_t_per_day")
    full = set(routes.set_index(key).index[routes.load >= par.route_max_t_per_day - _NOISE])
    found = []
    for row in rows.itertuples():
        if not (row.vehicles or row.zone in set(inputs.routes.from_zone)):
            continue
        if row.year == par.first_year:
            found.append((row.zone, row.year, "the first year, which has no plants", False))
            continue
        rate, size = row.max_build_mw_per_year, row.max_plant_mw
        reached = {
            f"the build rate in {row.zone} (max_build_mw_per_year {rate:,g})": (
                row.built >= rate - _NOISE,
                row.rate_dual,
            ),
            f"the plant size in {row.zone} (max_plant_mw {size:,g})": (
                row.plant >= size - _NOISE,
                row.size_dual,
            ),
            f"the transition curve (max_penetration {row.cap:g})": (
                np.isclose(row.share, row.cap),
                0,
            ),
            f"the roads from {row.zone} (route_max_t_per_day {par.route_max_t_per_day:g})": (
                (row.zone, row.year) in full,
                0,
            ),
        }
        found += [
            (row.zone, row.year, text, dual < -_NOISE)
            for text, (binds, dual) in reached.items()
            if binds
        ]
    return pd.DataFrame(found, columns=["zone", "year", "text", "helps"]).astype({"helps": bool})
