"""Corridors with unlikely figures, zones left unconnected, and supply that cannot meet demand."""

import pandas as pd

from fcvplan.case.suspects.review import Review, stands_for_no_limit

MOST_LOSS = 0.25  # of a corridor's flow; the longest real lines lose about a tenth
OVERSIZE = 100  # times the whole region's demand
SURPLUS = 1.05  # losses can take up a little more than demand does


def review_grid(case: Review) -> None:
    _impedances(case)
    _oversized(case)
    _unconnected(case)
    _balance(case)


def _impedances(case: Review) -> None:
    lines = case.used["corridors"]
    lines = lines[(lines.forward_mw != 0) | (lines.reverse_mw != 0)]
    case.warn_of(
        "corridors",
        lines[lines.resistance_pu > lines.reactance_pu],
        "resistance_pu",
        "the resistance of '{corridor}', {resistance_pu:g}, is above its reactance, "
        "{reactance_pu:g}. A transmission line's reactance is several times its resistance, and "
        "flows divide by it. Swap the two, or give the line's own reactance.",
    )
    # A limit may be blank or huge, so a flow is judged by the smaller of the zones at its ends.
    demand = case.used["demand"].groupby("zone").demand_mw.max()
    supply = case.in_year("generation", case.years[0]).groupby("zone").capacity_mw.sum()
    size = pd.concat([demand, supply], axis=1).max(axis=1)
    limit = lines[["forward_mw", "reverse_mw"]].max(axis=1, skipna=False)
    flow = pd.concat([limit, lines.from_zone.map(size), lines.to_zone.map(size)], axis=1)
    lines = lines.assign(flow=flow.astype(float).min(axis=1))
    lines["loss"] = lines.resistance_pu * lines.flow / case.parameters.base_mva
    case.warn_of(
        "corridors",
        lines[(lines.loss > MOST_LOSS) & (case.parameters.loss_blocks > 0)],
        "resistance_pu",
        "at {resistance_pu:g}, '{corridor}' would lose {loss:.0%} of a flow of {flow:,.0f} MW. "
        f"Give it per unit on base_mva, {case.parameters.base_mva:g}, and not in ohms or per cent.",
    )


def _oversized(case: Review) -> None:
    if not case.peak_mw:
        return
    for table, columns in (
        ("generation", ["capacity_mw"]),
        ("corridors", ["forward_mw", "reverse_mw"]),
        ("interties", ["import_max_mw", "export_max_mw"]),
    ):
        cells = case.used[table][columns].stack()
        cells = cells[(cells > OVERSIZE * case.peak_mw) & ~stands_for_no_limit(cells)]
        if len(cells):
            message = (
                f"{cells.iloc[0]:,.0f} MW is over {OVERSIZE} times the whole region's demand, "
                f"{case.peak_mw:,.6g} MW. Give both in MW, and not in kW or GW."
            )
            case.warn(table, cells.index.get_level_values(0), cells.index[0][1], message)


def _unconnected(case: Review) -> None:
    zones, lines, roads = case.zones, case.used["corridors"], case.tables["routes"].frame
    lines = lines[(lines.forward_mw != 0) | (lines.reverse_mw != 0)]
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
    """Demand grows or shrinks steadily, so its extremes lie next to a change or at the end."""
    changes = case.changes("demand", "generation", "interties", "corridors")
    for year in sorted({*changes, *(year - 1 for year in changes[1:]), case.years[-1]}):
        islands = _islands(case, year)
        # Later on, plants may take up a surplus.
        if year == case.years[0]:
            _surplus(case, islands)
        case.warn_of(
            "demand",
            short := islands[islands.demand_mw > islands.most_mw + 1e-6],
            "demand_mw",
            f"in {year}, '{{zone}}' and the zones joined to it need {{demand_mw:,.6g}} MW in "
            "'{period}', but can be supplied with only {most_mw:,.6g} MW, so there is no plan. "
            "Check that demand is a mean in MW, and that no generator is missing.",
        )
        if len(short):
            return


def _surplus(case: Review, islands: pd.DataFrame) -> None:
    case.warn_of(
        "demand",
        islands[islands.least_mw > SURPLUS * islands.demand_mw + 1e-6],
        "demand_mw",
        f"in {case.years[0]}, '{{zone}}' and the zones joined to it use {{demand_mw:,.6g}} MW in "
        "'{period}', but must take {least_mw:,.6g} MW after exports, with no plants yet. Check "
        "that demand is in MW, or lower minimum_mw or import_min_mw.",
    )


def _islands(case: Review, year: int) -> pd.DataFrame:
    """Each island's demand and range of supply, by period, at the row of its largest demand."""
    island = case.groups(case.open_corridors(year))
    demand = case.demand_in(year).sort_values("demand_mw", ascending=False, kind="stable")
    demand["island"] = [island[zone] for zone in demand.zone]
    demand["demand_mw"] = demand.groupby(["island", "period"]).demand_mw.transform("sum")
    demand = demand.drop_duplicates(["island", "period"])
    least, most = dict.fromkeys(island, 0.0), dict.fromkeys(island, 0.0)
    for unit in case.in_year("generation", year).itertuples():
        least[island[unit.zone]] += unit.minimum_mw
        most[island[unit.zone]] += unit.capacity_mw
    for tie in case.in_year("interties", year).itertuples():
        least[island[tie.zone]] += tie.import_min_mw - tie.export_max_mw
        most[island[tie.zone]] += tie.import_max_mw - tie.export_min_mw
    return demand.assign(
        least_mw=[least[name] for name in demand.island],
        most_mw=[most[name] for name in demand.island],
    )
