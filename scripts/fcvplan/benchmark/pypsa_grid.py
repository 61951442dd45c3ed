"""A model's grid, with no plants, dispatched by PyPSA with HiGHS on one thread."""

import logging
import warnings

import numpy as np
import pandas as pd
import pypsa

from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.points import Points

_NO_LIMIT_MW = 1e5


def bare_grid_cost(
    points: Points, numbers: dict[str, np.ndarray], loss_blocks: int, shedding: bool
) -> float:
    """Each row of `numbers` is a snapshot. Corridors are lines, as in the last one."""
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    pypsa.options.general.allow_network_requests = False
    n, zones = pypsa.Network(), points.members["zones"]
    n.set_snapshots(range(len(numbers["hours"])))
    n.snapshot_weightings["objective"] = (numbers["discount"] * numbers["hours"])[:, 0]
    n.add("Bus", zones)
    n.add(
        "Load",
        zones,
        bus=zones,
        p_set=pd.DataFrame(numbers["demand_mw"], columns=zones),
    )

    def add(
        kind: str, zones: list[str], least: np.ndarray, most: np.ndarray, cost: np.ndarray
    ) -> None:
        names = [f"{kind} {place}" for place in range(len(zones))]
        low, high, price = (
            pd.DataFrame(np.broadcast_to(v, most.shape), columns=names) for v in (least, most, cost)
        )
        n.add(
            "Generator", names, bus=zones, p_nom=1, p_min_pu=low, p_max_pu=high, marginal_cost=price
        )

    cost = numbers["cost_per_mwh"] + numbers["at_internal_price"] * numbers["internal_price"]
    cost += numbers["generation_co2_cost_per_t"] * numbers["co2_t_per_mwh"]
    add(
        "unit",
        [zone for zone, _ in points.members["generators"]],
        numbers["minimum_mw"],
        numbers["capacity_mw"],
        cost,
    )
    ties = points.members["interties"]
    add("import", ties, numbers["import_min_mw"], numbers["import_max_mw"], numbers["import_price"])
    add(
        "export",
        ties,
        -numbers["export_max_mw"],
        -numbers["export_min_mw"],
        numbers["export_price"],
    )
    if shedding:
        penalty, demand_mw = 100 * np.abs(cost).max(keepdims=True), numbers["demand_mw"]
        add("short", zones, 0 * demand_mw, demand_mw, penalty)
        add("spill", zones, np.array(-_NO_LIMIT_MW), 0 * demand_mw, -penalty)

    limit_mw = np.maximum(numbers["forward_mw"], numbers["reverse_mw"])[-1].clip(max=_NO_LIMIT_MW)
    first = dict(
        zip(
            points.members["loss_blocks"],
            (numbers["loss_per_mw"] / numbers["block_mw"].clip(min=1e-9))[-1],
            strict=True,
        )
    )
    lines = pd.DataFrame(points.ends.values(), list(points.ends), ["bus0", "bus1"]).assign(
        s_nom=limit_mw,
        x=1 / numbers["mw_per_rad"][-1].clip(min=100),
        r=[first.get((corridor, 1), 0) for corridor in points.ends],
    )
    n.add("Line", lines.index[limit_mw > 0], **lines[limit_mw > 0])

    options = {"threads": 1, "output_flag": False}
    status, condition = n.optimize(
        transmission_losses=loss_blocks, solver_options=options, progress=False
    )
    if status != "ok":
        raise SolveError(f"PyPSA found no dispatch of the bare grid ({condition}).")
    return n.objective
