"""A case's grid, with no plants, dispatched by PyPSA with HiGHS on one thread."""

import logging
import warnings

import pandas as pd
import pypsa

from fcvplan.errors import SolveError
from fcvplan.prepare.inputs import POINT, Inputs

_NO_LIMIT_MW = 1e5


def bare_grid_cost(inputs: Inputs) -> float:
    """Each period of each year is a snapshot. Corridors are lines, as in the last year."""
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    par, n = inputs.parameters, pypsa.Network()
    points = inputs.years.merge(inputs.periods, how="cross").merge(inputs.prices)
    n.set_snapshots(points.index)
    n.snapshot_weightings["objective"] = (points.discount * points.hours_per_year).to_numpy()
    points = points[[*POINT, *points.filter(like="_per_mwh")]].reset_index(names="snapshot")

    def series(rows: pd.DataFrame, column: str) -> pd.DataFrame:
        return (
            rows.pivot(index="snapshot", columns="name", values=column)
            .reindex(n.snapshots)
            .fillna(0)
        )

    n.add("Bus", inputs.zones.zone)
    demand = series(inputs.demand.merge(points).rename(columns={"zone": "name"}), "demand_mw")
    n.add("Load", demand.columns, bus=demand.columns, p_set=demand)

    units, ties = inputs.generation.merge(points), inputs.interties.merge(points)
    own_cost = units.cost_per_mwh.fillna(units.internal_per_mwh)
    sources = [
        (
            units,
            units.technology,
            units.minimum_mw,
            units.capacity_mw,
            own_cost + par.generation_co2_cost_per_t * units.co2_t_per_mwh,
        ),
        (ties, "imports", ties.import_min_mw, ties.import_max_mw, ties.import_per_mwh),
        (ties, "exports", -ties.export_max_mw, -ties.export_min_mw, ties.export_per_mwh),
    ]
    rows = pd.concat(
        table[["snapshot", "zone"]].assign(
            name=table.zone + ": " + kind, least=least, most=most, cost=cost
        )
        for table, kind, least, most, cost in sources
    )
    least, most, cost = (series(rows, column) for column in ("least", "most", "cost"))
    zones = rows.groupby("name").zone.first()
    n.add(
        "Generator",
        zones.index,
        bus=zones,
        p_nom=1,
        p_min_pu=least,
        p_max_pu=most,
        marginal_cost=cost,
    )

    lines = inputs.corridors[inputs.corridors.year == par.last_year]
    lines = lines.drop_duplicates("corridor").set_index("corridor")
    limit_mw = lines[["forward_mw", "reverse_mw"]].fillna(_NO_LIMIT_MW).max(axis=1)
    reactance = (1 / lines.mw_per_rad).where(lines.mw_per_rad > 0, 1 / par.base_mva)
    n.add(
        "Line",
        lines.index,
        bus0=lines.from_zone,
        bus1=lines.to_zone,
        s_nom=limit_mw,
        x=reactance,
        r=lines.loss_per_mw2,
    )

    options = {"threads": 1, "output_flag": False}
    status, condition = n.optimize(
        transmission_losses=par.loss_blocks, solver_options=options, progress=False
    )
    if status != "ok":
        raise SolveError(f"PyPSA found no dispatch of the bare grid ({condition}).")
    return n.objective
