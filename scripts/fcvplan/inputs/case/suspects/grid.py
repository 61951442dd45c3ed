"""Corridors with unlikely figures, zones left unconnected, and supply that cannot meet demand."""

from collections import defaultdict

import numpy as np
import pandas as pd

from fcvplan.inputs.case.islands import Island
from fcvplan.inputs.case.schema import LIMITS
from fcvplan.inputs.case.suspects.review import Review, cells

MOST_LOSS = 0.25  # of a corridor's flow; the longest real lines lose about a tenth
OVERSIZE = 100  # times the whole region's demand
SURPLUS = 1.05  # losses can take up a little more than demand does
NO_LIMIT = [10**power - less for power in range(4, 8) for less in (0, 1)]  # as people write it


def review_grid(case: Review) -> None:
    _impedances(case)
    _links(case)
    _oversized(case)
    _unconnected(case)
    _balance(case)


def _impedances(case: Review) -> None:
    lines = case.lines
    case.warn_of(
        "corridors",
        lines[lines.resistance_pu > lines.reactance_pu],
        "resistance_pu",
        "the resistance of '{corridor}', {resistance_pu:g}, is above its reactance, "
        "{reactance_pu:g}. A transmission line's reactance is several times its resistance, and "
        "flows divide by it. Swap the two, or give the line's own reactance.",
    )
    # A limit may be blank or huge, so a flow is judged by the smaller of the zones at its ends.
    supply: dict[tuple[str, str], float] = defaultdict(float)
    for zone, period, mw in cells(case.at_start("generation"), "zone", "period", "capacity_mw"):
        supply[zone, period] += mw
    size: dict[str, float] = defaultdict(float)
    for zone, period, mw in cells(case.used["demand"], "zone", "period", "demand_mw"):
        size[zone] = max(size[zone], mw, supply[zone, period])
    ends = [min(size[start], size[end]) for start, end in cells(lines, "from_zone", "to_zone")]
    flow = np.fmin(np.maximum(lines.forward_mw, lines.reverse_mw), ends)
    lines = lines.assign(flow=flow, loss=lines.resistance_pu * flow / case.parameters.base_mva)
    case.warn_of(
        "corridors",
        lines[(lines.loss > MOST_LOSS) & (case.parameters.loss_blocks > 0)],
        "resistance_pu",
        "at {resistance_pu:g}, '{corridor}' would lose {loss:.0%} of a flow of {flow:,.0f} MW. "
        f"Give it per unit on base_mva, {case.parameters.base_mva:g}, and not in ohms or per cent.",
    )


def _links(case: Review) -> None:
    lines = case.lines
    blank = lines.reactance_pu.isna()
    if blank.all() or not blank.any():
        return
    is_a_line = lines.corridor.isin(lines.corridor[~blank])
    unlimited = lines.forward_mw.isna() & lines.reverse_mw.isna()
    for rows, oddity in (
        (lines[blank & is_a_line], "though another of its rows has a reactance"),
        (lines[blank & ~is_a_line & unlimited], "with no limit either way"),
    ):
        message = (
            f"a blank makes '{{corridor}}' a controllable link, {oddity}. "
            "If it is an AC line, give its reactance."
        )
        case.warn_of("corridors", rows, "reactance_pu", message)


def _oversized(case: Review) -> None:
    if not case.peak_mw:
        return
    for table, columns in LIMITS.items():
        rows = case.used[table]
        mw = np.column_stack([rows[column] for column in columns])
        at, across = np.nonzero((mw > OVERSIZE * case.peak_mw) & ~np.isin(mw, NO_LIMIT))
        if len(at):
            message = (
                f"{mw[at[0], across[0]]:,.0f} MW is over {OVERSIZE} times the whole region's "
                f"demand, {case.peak_mw:,.6g} MW. Give both in MW, and not in kW or GW."
            )
            case.warn(table, rows.index[at], columns[across[0]], message)


def _unconnected(case: Review) -> None:
    zones, lines, roads = case.zones, case.lines, case.tables["routes"].frame
    linked = {*lines.from_zone, *lines.to_zone, *case.used["interties"].zone}
    if lines.empty:  # a region of islands, which trucks may join
        linked |= {*roads.from_zone, *roads.to_zone}
    demand, units = case.used["demand"], case.used["generation"]
    active = {*demand.zone[demand.demand_mw > 0], *units.zone[units.capacity_mw > 0]}
    served = zones.zone.isin({*roads.from_zone, *roads.to_zone})
    alone = ~zones.zone.isin(linked) & (zones.zone.isin(active) | (~served & (zones.vehicles > 0)))
    case.warn_of(
        "zones",
        zones[alone & (len(zones) > 1)],
        "zone",
        "no corridor or intertie reaches '{zone}' within the horizon, so it has only its own "
        "power. Unless it is an island, add a row to corridors.",
    )


def _balance(case: Review) -> None:
    islands = _islands(case)
    # Later on, plants may take up a surplus.
    first = islands.year == case.years[0]
    case.warn_of(
        "demand",
        islands[first & (islands.least_mw > SURPLUS * islands.demand_mw + 1e-6)],
        "demand_mw",
        "in {year}, '{zone}' and the zones joined to it use {demand_mw:,.6g} MW in "
        "'{period}', but must take {least_mw:,.6g} MW after exports, with no plants yet. Check "
        "that demand is in MW, or lower minimum_mw or import_min_mw.",
    )
    short = islands[islands.demand_mw > islands.most_mw + 1e-6]
    case.warn_of(
        "demand",
        short[short.year == short.year.min()],
        "demand_mw",
        "in {year}, '{zone}' and the zones joined to it need {demand_mw:,.6g} MW in "
        "'{period}', but can be supplied with only {most_mw:,.6g} MW, so there is no plan. "
        "Check that demand is a mean in MW, and that no generator is missing.",
    )


def _islands(case: Review) -> pd.DataFrame:
    """Each island's demand and range of supply by year and period, at its largest demand's row."""

    def totals(rows: pd.DataFrame, mw: pd.Series) -> dict[tuple[int, str, Island], float]:
        sums: dict[tuple[int, str, Island], float] = defaultdict(float)
        places = cells(rows, "year", "period", "zone")
        for (year, period, zone), amount in zip(places, mw.tolist(), strict=True):
            sums[year, period, case.islands[year, period][zone]] += amount
        return sums

    units, ties = case.held["generation"], case.held["interties"]
    demand = case.held["demand"].sort_values("demand_mw", ascending=False, kind="stable")
    largest: dict[tuple[int, str, Island], int] = {}
    for at, (year, period, zone) in enumerate(cells(demand, "year", "period", "zone")):
        largest.setdefault((year, period, case.islands[year, period][zone]), at)
    need = totals(demand, demand.demand_mw)
    least, most = totals(units, units.minimum_mw), totals(units, units.capacity_mw)
    least_in = totals(ties, ties.import_min_mw - ties.export_max_mw)
    most_in = totals(ties, ties.import_max_mw - ties.export_min_mw)
    return demand.take(list(largest.values())).assign(
        demand_mw=[need[island] for island in largest],
        least_mw=[least[island] + least_in[island] for island in largest],
        most_mw=[most[island] + most_in[island] for island in largest],
    )
