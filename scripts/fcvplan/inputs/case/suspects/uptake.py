"""Transition curves and plant limits that allow fewer FCVs, or more, than they seem to."""

from fcvplan.inputs.case.islands import islands
from fcvplan.inputs.case.suspects.review import Review, cells


def review_uptake(case: Review) -> None:
    if len(case.years) > 1 and case.zones.vehicles.any():
        _curve_values(case)
        _curve_years(case)
        _plant_limits(case)


def _curve_values(case: Review) -> None:
    curve, ceilings = case.curve, case.ceilings
    name = case.parameters.transition_curve
    fallen = ceilings[ceilings < ceilings.cummax() - 1e-12]
    if len(fallen):
        year = fallen.idxmin()
        message = (
            f"the curve '{name}' falls from {ceilings.loc[:year].max():.4g} to {fallen[year]:.4g} "
            f"in {year}. The share of FCVs never falls, so this row caps all the earlier years too"
            f"{'' if fallen[year] else ', and there can be no FCVs until then'}. Give the whole "
            "share of the fleet in each year, so that the curve rises or stays level."
        )
        case.warn("transition", curve.index[curve.year >= year][:1], "max_penetration", message)
    elif not ceilings.any():
        message = (
            f"the curve '{name}' is 0 up to {case.years[-1]}, so there can be no FCVs. "
            "Raise it, or choose another transition_curve."
        )
        case.warn("transition", curve.index[:1], "max_penetration", message)


def _curve_years(case: Review) -> None:
    curve, start = case.curve, case.years[0]
    first = curve.head(1)
    case.warn_of(
        "transition",
        first[(first.year > start + 1) & (first.max_penetration > 0)],
        "year",
        "the curve '{curve}' starts in {year:.0f} and is flat before that, so it allows "
        f"{{max_penetration:g}} already in {start + 1}. Add a row for {start}.",
    )
    if curve.year.max() <= start and curve.max_penetration.nunique() > 1:
        case.warn_of(
            "transition",
            curve.tail(1),
            "year",
            "the curve '{curve}' ends in {year:.0f}, so it is flat at {max_penetration:g} over "
            f"the whole horizon. Give it rows from {start} to {case.years[-1]}.",
        )


def _plant_limits(case: Review) -> None:
    zones, roads = case.zones, case.tables["routes"].frame
    barred = (zones.max_build_mw_per_year == 0) | (zones.max_plant_mw == 0)
    if not barred.any():
        return
    ends = cells(roads, "from_zone", "to_zone") if case.parameters.route_max_t_per_day else ()
    group = zones.zone.map(islands(zones.zone, ends))
    wanting = zones.vehicles > 0
    unserved = zones[wanting & ~group.isin(group[~barred])]
    if len(unserved) == wanting.sum():
        effect = "So there can be no FCVs"
    elif len(unserved) and case.parameters.uniform_penetration:
        effect = "With uniform_penetration, no other zone can have FCVs either"
    else:
        return
    case.warn_of(
        "zones",
        unserved,
        "max_plant_mw" if unserved.max_plant_mw.iloc[0] == 0 else "max_build_mw_per_year",
        "at 0, '{zone}' may build no plant, and no truck can reach it from a zone that may. "
        f"{effect}. Raise it, or leave it blank for no limit.",
    )
