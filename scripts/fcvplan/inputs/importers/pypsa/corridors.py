"""Which zone each bus is in, and the corridors that the lines between zones make."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.sparse.csgraph import connected_components

from fcvplan.errors import CaseError
from fcvplan.inputs.case.declaration import MAX_MW
from fcvplan.inputs.case.schema import CORRIDORS, ZONES
from fcvplan.inputs.importers.pypsa.building import offers
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts, scaled, varies
from fcvplan.inputs.importers.pypsa.periods import Periods
from fcvplan.inputs.importers.pypsa.tables import by_period, distinct, summed
from fcvplan.inputs.sheets.faults import fold, listing, suggest, tidy
from fcvplan.inputs.sheets.source import Source, read_finished
from fcvplan.inputs.sheets.spec import Column, TableSpec

BUS_ZONES = TableSpec("buses", (Column("bus", "name"), Column("zone", "name")), key=("bus",))
HOW_TO_GROUP = (
    "--zones groups buses: give a number of zones, a column of the buses such as country, "
    "or a CSV file with the columns bus and zone."
)
_REACTANCE = next(column for column in CORRIDORS.columns if column.name == "reactance_pu")
_BASES_MVA = (100, 1_000, 10, 10_000, 1, 100_000, 0.1)  # the usual one first
_NEXT_TO_NONE = 1e-3  # of the least reactance that is given


def zone_of_buses(network: Network, grouping: str | None) -> pd.Series:
    buses = network["buses"]
    if grouping is None:
        labels = buses.names.to_series()
    elif grouping.isdecimal():
        labels = _by_distance(network, int(grouping))
    elif grouping in buses.static:
        labels = buses.get(grouping, "").astype(str).map(tidy)
        buses.refuse(labels == "", f"{grouping} is blank. Fill it in, or group in another way")
    elif Path(grouping).is_file():
        labels = _from_file(buses, Path(grouping))
    else:
        raise CaseError(
            f"'{grouping}' is neither a file nor a column of its buses. "
            f"{suggest(grouping, buses.static.columns)} {HOW_TO_GROUP}"
        )
    if (count := labels.nunique()) > ZONES.max_rows:
        raise CaseError(
            f"it would make {count:,} zones, and the limit is {ZONES.max_rows:,}. {HOW_TO_GROUP}"
        )
    return labels.map(dict(zip(labels.unique(), distinct(labels.unique()), strict=True)))


def named_buses(zone: pd.Series) -> pd.DataFrame:
    """The grouping as a table that `--zones` can read again."""
    return pd.DataFrame({"bus": distinct(zone.index), "zone": zone.to_numpy()})


def places(buses: Parts) -> pd.DataFrame:
    """Blank where a bus has PyPSA's default of 0, 0, and throughout if they are not degrees."""
    found = pd.DataFrame({"longitude": buses.get("x", 0.0), "latitude": buses.get("y", 0.0)})
    in_degrees = (found.abs() <= [180, 90]).all(axis=None)
    return found.where((found != 0).any(axis=1) & in_degrees, axis=0)


def _by_distance(network: Network, count: int) -> pd.Series:
    """Ward's clusters on the map, each named after its bus with the most load."""
    buses, loads = network["buses"], network["loads"]
    if not 1 <= count <= len(buses.names):
        raise CaseError(f"it has {len(buses.names):,} electric buses. Give 1 to that many zones.")
    cluster = np.zeros(len(buses.names), int)
    if count > 1:
        at = places(buses)
        buses.refuse(at.latitude.isna(), "x and y are not degrees. Group by a column or a file")
        east = at.longitude * np.cos(np.radians(at.latitude.mean()))
        cluster = cut_tree(linkage(np.column_stack([east, at.latitude]), "ward"), count).ravel()
    load = loads.series("p_set", 0.0).mean().groupby(loads.static.bus).sum()
    largest = load.reindex(buses.names, fill_value=0.0).groupby(cluster).idxmax()
    return pd.Series([f"around {bus}" for bus in largest[cluster]], buses.names)


def _from_file(buses: Parts, path: Path) -> pd.Series:
    rows = read_finished(Source(path, path.name), BUS_ZONES, path)
    spelling = rows.zone.groupby(rows.zone.map(fold)).transform("first")
    given = dict(zip(rows.bus.map(fold), spelling, strict=True))
    labels = pd.Series([given.get(fold(bus)) for bus in distinct(buses.names)], buses.names)
    buses.refuse(labels.isna(), f"{path} gives it no zone. Add a row for each bus")
    return labels


@dataclass(frozen=True)
class Branches:
    """`members` have `r` and `x` on 1 MVA, and no `x` if their flow is free. Limits: by period."""

    members: pd.DataFrame
    forward_mw: pd.DataFrame
    reverse_mw: pd.DataFrame


def corridor_table(
    network: Network, zone: pd.Series, periods: Periods, lossless: bool, notes: Notes
) -> tuple[pd.DataFrame, float]:
    """The table with its `offers`, and its base in MVA."""
    between = {
        kind: _between_zones(network[kind], zone, notes)
        for kind in ("lines", "transformers", "links")
    }
    direct = _is_direct(network)
    grouped = not zone.is_unique
    passive = _joined(
        [
            _passive(between[kind], zone, direct, grouped, periods, notes)
            for kind in ("lines", "transformers")
        ]
    )
    if not (passive.members.x > 0).any():
        passive.members["x"] = np.nan  # with no reactance at all, PyPSA's flows are free too
    if not lossless:
        note = "it loses power, unlike in PyPSA's own dispatch (see --no-losses)"
        notes.add("corridors", passive.members.corridor[passive.members.r > 0], note, quiet=True)
    links = _links(between["links"], zone, network.weights, periods, lossless, notes)
    whole = _joined([_merged(passive) if grouped else passive, links])
    members = whole.members.assign(corridor=distinct(whole.members.corridor))
    # Even with no losses, a resistance would change how the model divides flows.
    members, base_mva = _per_unit(members.assign(r=0.0) if lossless else members, notes)
    members["source"] = [f"{network.source}: {origin}" for origin in members.origin]
    limits = {"forward_mw": whole.forward_mw, "reverse_mw": whole.reverse_mw}
    table = by_period(CORRIDORS, members, limits)
    return table.assign(**{way: table[way].mask(table[way] > MAX_MW) for way in limits}), base_mva


def _is_direct(network: Network) -> pd.Series:
    """PyPSA takes all the buses that lines join to be AC only if the first of them is."""
    carrier = network["buses"].get("carrier", "AC")
    ends = pd.concat(network[kind].static[["bus0", "bus1"]] for kind in ("lines", "transformers"))
    places = [carrier.index.get_indexer(ends[end]) for end in ends]
    joined = sparse.csr_array((np.ones(len(ends)), places), shape=(len(carrier),) * 2)
    return (
        carrier.groupby(connected_components(joined, directed=False)[1]).transform("first") != "AC"
    )


def _between_zones(parts: Parts, zone: pd.Series, notes: Notes) -> Parts:
    inside = parts.static.bus0.map(zone) == parts.static.bus1.map(zone)
    notes.of(parts, inside, "left out with its limit and loss, as both ends are in one zone")
    return parts.only(~inside)


def _members(
    parts: Parts, zone: pd.Series, r: pd.Series, x: pd.Series | float, share: pd.Series
) -> pd.DataFrame:
    names = [f"{parts.kind.removesuffix('s')} {name}" for name in parts.names]
    ends = {"from_zone": parts.static.bus0.map(zone), "to_zone": parts.static.bus1.map(zone)}
    table = pd.DataFrame({"corridor": names, "origin": names, **ends, "r": r, "x": x}, parts.names)
    return table.join(offers(parts, share))


def _passive(
    parts: Parts, zone: pd.Series, direct: pd.Series, grouped: bool, periods: Periods, notes: Notes
) -> Branches:
    note = "left out, as it has no capacity; PyPSA would tie the angles at its ends together"
    notes.of(parts, parts.static.mw == 0, note)
    parts = parts.only(parts.static.mw > 0)
    r, x = (parts.get(name, np.nan).astype(float) for name in ("r_pu_eff", "x_pu_eff"))
    parts.refuse(~np.isfinite(r + x), "it has no impedance per unit. Give v_nom and s_nom above 0")
    limit = scaled(parts.series("s_max_pu", 1.0), parts.static.mw)
    parts.refuse((limit < 0).any(), "s_max_pu is negative. Give 0 or more")
    at_most_angle = np.radians(parts.get("v_ang_max", np.inf).astype(float)) / x.where(x > 0)
    if parts.kind == "lines":  # PyPSA limits the angles of no other lines
        at_most_angle = at_most_angle.where(parts.get("carrier", "AC") == "AC")
    limit = np.fmin(limit, at_most_angle.to_numpy())
    _note_varying(parts, limit, periods, notes)
    notes.of(parts, (limit == 0).any(), "it is out of service whenever its limit is 0")
    notes.of(parts, r < 0, "its resistance is negative, and is taken as 0")
    # On buses that are not AC, PyPSA divides flows by resistance.
    is_direct = parts.static.bus0.map(direct).astype(bool)
    x = x.mask(is_direct, r)
    notes.of(parts, x < 0, "its flow is free within its limit, as its reactance is negative")
    # A zone has one angle, which the AC lines need.
    notes.of(parts, is_direct & grouped, "its flow is free within its limit, as it is not AC")
    x = x.mask((x < 0) | (is_direct & grouped))
    means = periods.means(limit)
    return Branches(
        _members(parts, zone, r.clip(lower=0), x, parts.series("s_max_pu", 1.0).max()), means, means
    )


def _links(
    links: Parts,
    zone: pd.Series,
    weights: pd.Series,
    periods: Periods,
    lossless: bool,
    notes: Notes,
) -> Branches:
    given = links.series("efficiency", 1.0)
    notes.of(links, varies(given), "only the weighted mean of its efficiency is read")
    note = "only the last point of its efficiency curve is read"
    notes.of(links, links.has_curve("efficiency"), note)
    mean = given.T @ weights.to_numpy() / weights.sum()
    efficiency = mean.clip(given.min(), given.max())  # rounding must not move a steady one
    notes.of(links, efficiency <= 0, "left out, as it delivers no power")
    links, efficiency = links.only(efficiency > 0), efficiency[efficiency > 0]
    low = scaled(links.series("p_min_pu", 0.0), links.static.mw)
    high = scaled(links.series("p_max_pu", 1.0), links.static.mw)
    may_stop = links.get("committable", False).astype(bool)
    forced = ((low > 0) | (high < 0)).any() & ~may_stop
    notes.of(links, forced, "the flow that it must carry is left out")
    notes.of(links, efficiency > 1, "its efficiency is above 1, and is taken as 1")
    forward, reverse = high.clip(lower=0), (-low).clip(lower=0) + 0.0
    _note_varying(links, forward + reverse, periods, notes)

    # A corridor's loss grows with the square of the flow at its middle.
    full_mw, lost = np.maximum(forward, reverse).max(), (1 - efficiency).clip(lower=0)
    fitted = (full_mw > 0) & (full_mw <= MAX_MW) & (not lossless)
    r = (lost / (full_mw * (1 - lost / 2) ** 2)).where(fitted, 0.0).astype(float)
    notes.of(links, (lost > 0) & fitted, "its efficiency holds at full load, and is higher below")
    note = "it loses power in reverse too, where PyPSA's link gains power"
    notes.of(links, (lost > 0) & fitted & reverse.any(), note)
    notes.of(links, (lost > 0) & ~fitted, "its efficiency is taken as 1")
    members = _members(links, zone, r, np.nan, links.series("p_max_pu", 1.0).max())
    return Branches(members, periods.means(forward), periods.means(reverse))


def _note_varying(parts: Parts, limit: pd.DataFrame, periods: Periods, notes: Notes) -> None:
    if periods.times is not None:
        note = "its limit varies, and a replay takes the period's mean"
        notes.of(parts, varies(limit), note)


def _joined(kinds: list[Branches]) -> Branches:
    return Branches(
        pd.concat([kind.members for kind in kinds], ignore_index=True),
        pd.concat([kind.forward_mw for kind in kinds], axis=1, ignore_index=True),
        pd.concat([kind.reverse_mw for kind in kinds], axis=1, ignore_index=True),
    )


def _merged(lines: Branches) -> Branches:
    """The AC lines between two zones become one. Apart, the shortest would limit them all.

    It may be extended as far as they all may, at their mean cost.
    """
    rows, leader = [], lines.members.index.to_series()
    coupled = lines.members[lines.members.x.notna()]
    pairs = [sorted(ends) for ends in zip(coupled.from_zone, coupled.to_zone, strict=True)]
    for _, group in coupled.groupby(pd.Series(map(tuple, pairs), coupled.index), sort=False):
        solid = group.x == 0
        share = solid / solid.sum() if solid.any() else (1 / group.x) / (1 / group.x).sum()
        first = group.iloc[0].copy()
        first["corridor"] = f"{first.from_zone} to {first.to_zone}"
        first["origin"] = listing(group.origin, 3)
        first["r"], first["x"] = (group.r * share**2).sum(), (group.x * share**2).sum()
        first["more_mw"], first["cost"] = group.more_mw.sum(), group.cost.mean()
        rows.append(first)
        leader[group.index] = first.name
    free = lines.members[lines.members.x.isna()]
    members = pd.concat([pd.DataFrame(rows), free]).astype(
        dict.fromkeys(["r", "x", "more_mw", "cost"], float)
    )
    limit = summed(lines.forward_mw, leader)[members.index]
    return Branches(members, limit, limit)


def _per_unit(branches: pd.DataFrame, notes: Notes) -> tuple[pd.DataFrame, float]:
    """Add `resistance_pu` and `reactance_pu` from `r` and `x` on 1 MVA, and give their base."""
    r, x = branches.r, branches.x
    note = "its flow divides by its impedance, as its resistance is above its reactance"
    notes.add("corridors", branches.corridor[(r > x) & (x > 0)], note)
    # The model has b = 1 / (x (1 + t²)) and a loss of r (1 + t²) F², with t = r / x.
    # Dividing both by 1 + t² leaves t as it is, and gives PyPSA's 1 / x and r F².
    factor = (1 + (r / x) ** 2).where(r <= x).fillna(1.0)
    r, x = r / factor, x / factor
    base_mva = _base(branches.corridor, r, x)
    reactance = x * base_mva
    least = max(_REACTANCE.low, _NEXT_TO_NONE * reactance[reactance > 0].min())
    raised = reactance < _REACTANCE.low
    notes.add("corridors", branches.corridor[raised], f"its reactance is raised to {least:.3g}")
    return (
        branches.assign(resistance_pu=r * base_mva, reactance_pu=reactance.mask(raised, least)),
        base_mva,
    )


def _base(names: pd.Series, r: pd.Series, x: pd.Series) -> float:
    """One on which every value is in range, or else the one on which the least are nearest."""
    size = np.fmax(r, x)
    possible = [base for base in _BASES_MVA if not (size * base > _REACTANCE.high).any()]
    if not possible:
        raise CaseError(
            f"'{names[size.idxmax()]}' has an impedance of {size.max():.3g} per unit on 1 MVA, "
            "which no real branch has. Give each bus its v_nom in kV, and each line x in ohms."
        )
    fitting = (base for base in possible if (x[x > 0] * base >= _REACTANCE.low).all())
    return next(fitting, max(possible))
