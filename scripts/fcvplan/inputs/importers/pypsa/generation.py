"""The network's generators, as each zone's technologies."""

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.declaration import MAX_MW
from fcvplan.inputs.case.schema import GENERATION
from fcvplan.inputs.case.suspects.placeholders import marked
from fcvplan.inputs.importers.pypsa.building import offers
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts, scaled, varies
from fcvplan.inputs.importers.pypsa.periods import Periods
from fcvplan.inputs.importers.pypsa.tables import by_period, distinct, summed
from fcvplan.inputs.sheets.faults import listing

_FED_IN = "negative load"
_SHEDDING_PER_MWH = 1_000
_CARBON_FREE = r"wind|solar|hydro(?!gen)|nuclear|run.of.river|(?<![a-z])(?:pv|ror)(?![a-z])"
_FOSSIL = r"coal|lignite|(?<![a-z])(?:gas|oil)(?![a-z])|[co]cgt|diesel|peat"


def generation_table(
    network: Network, zone: pd.Series, fed_in_mw: pd.DataFrame, periods: Periods, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table with its `offers`, and the series of each `zone/technology` that varies."""
    units = network["generators"]
    least, most = _ranges(units, notes)
    # PyPSA counts a generator's output in units of its sign, which may be negative.
    sign = units.get("sign", 1.0).astype(float).replace(0, 1)
    cost = periods.means(units.series("marginal_cost", 0.0)) / sign
    co2 = periods.means(_co2_rates(network, sign, notes))
    if periods.times is not None:
        moves = varies(units.series("marginal_cost", 0.0)) | varies(least)
        note = "its cost or least output varies, and a replay takes the period's mean of those"
        notes.of(units, moves, note)
    offered = offers(units)
    shares = units.series("p_max_pu", 1.0).loc[:, offered.more_mw > 0]
    supplies = most.any() | shares.any().reindex(units.names, fill_value=False)
    if not supplies.any():
        raise CaseError(
            "no generator on an electric bus can supply power, and load shedding is not supply. "
            "Give some a p_nom, or make them extendable."
        )
    notes.of(units, ~supplies, "left out, as it can supply no power", quiet=True)
    dearest = cost.max().where(supplies)
    note = "taken as supply, though it costs what load shedding might. If it is that, name it so"
    notes.of(units, dearest >= max(_SHEDDING_PER_MWH, dearest.max() / 2), note)

    steps, unknown = _steps(units, sign, notes), _co2_is_unknown(network) & supplies
    least, most, cost, co2 = (
        table[steps.unit].set_axis(steps.index, axis=1) for table in (least, most, cost, co2)
    )
    least, most = (
        (mw - steps.from_mw).clip(lower=0).clip(upper=steps.mw, axis=1) for mw in (least, most)
    )
    for name, own in steps.cost.dropna().items():
        cost[name] = own
    members = steps.assign(
        zone=steps.unit.map(units.static.bus).map(zone),
        carrier=steps.unit.map(units.get("carrier", "")),
        unsure=steps.unit.map(unknown),
        **{name: steps.unit.map(values) for name, values in offered.items()},
    ).loc[most.any() | steps.unit.isin(shares.columns[shares.any()])]

    # Generators that differ only in size are dispatched as one, which changes no result.
    alike = [
        (
            row.zone,
            row.carrier,
            row.unsure,
            row.more_mw and name,
            cost[name].to_numpy().tobytes(),
            co2[name].to_numpy().tobytes(),
        )
        for name, row in members.iterrows()
    ]
    first = members.index.to_series().groupby(pd.Series(alike, members.index).factorize()[0])
    leader = first.transform("first")
    members = _described(members.loc[leader.unique()], leader, network.source)
    grows = members.unit[members.more_mw > 0]
    shares, members = (
        shares[grows].set_axis(grows.index, axis=1),
        members.drop(columns=steps.columns.drop("cost")),
    )
    members["fuel"] = members.carrier.where(cost[members.index].any(), "")
    least, most = summed(least, leader), summed(most, leader)

    # What the loads of a zone feed in must be taken, and costs nothing.
    fed_in_mw = fed_in_mw.loc[:, fed_in_mw.any()]
    note = f"its net load below 0 is the generator '{_FED_IN}'"
    notes.add("zones", fed_in_mw.columns, note, quiet=True)
    feeders = pd.DataFrame({"zone": fed_in_mw.columns, "technology": _FED_IN, "fuel": ""})
    feeders["source"] = f"{network.source}: loads"
    fed_in_mw = fed_in_mw.set_axis(feeders.index, axis=1)
    members = pd.concat([members, feeders])
    members["technology"] = members.groupby("zone").technology.transform(distinct)
    least, most = (pd.concat([mw, fed_in_mw], axis=1).clip(upper=MAX_MW) for mw in (least, most))

    capacity = periods.means(most)
    figures = {
        "capacity_mw": capacity,
        "minimum_mw": periods.means(least).clip(upper=capacity),
        "co2_t_per_mwh": co2.reindex(columns=members.index, fill_value=0.0),
        "cost_per_mwh": cost.reindex(columns=members.index, fill_value=0.0),
    }
    if len(grows):
        figures["available_share"] = periods.means(shares).reindex(columns=members.index)
    shapes = most.copy()
    shapes.update(shares.loc[:, ~most[shares.columns].any()])
    # With 0 MW and no period it would be closed, though it may shine outside the periods.
    dark = (varies(shapes) & ~capacity.any()).to_numpy()
    table = by_period(GENERATION, members, figures, dark).reset_index(drop=True)
    # Left unmarked, a network with no CO2 data would make every plan look clean.
    if len(rows := table[table.unsure.eq(True)]):
        table.loc[rows.index, "source"] = marked(rows[["co2_t_per_mwh"]], rows.source)
    note = "its carrier has no co2_emissions, so its CO2 is a placeholder of 0"
    notes.of(units, unknown, note, quiet=True)  # the placeholder warns until it is replaced
    shapes.columns = [f"{row.zone}/{row.technology}" for row in members.itertuples()]
    return table, shapes.loc[:, varies(shapes)]


def _ranges(units: Parts, notes: Notes) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The least and most MW that each generator supplies in each snapshot."""
    low = scaled(units.series("p_min_pu", 0.0), units.static.mw)
    high = scaled(units.series("p_max_pu", 1.0), units.static.mw)
    may_stop = units.get("committable", False).astype(bool)
    notes.of(units, may_stop, "unit commitment is left out, so it may run at any level from 0")
    low.loc[:, may_stop] = low.loc[:, may_stop].clip(upper=0)
    units.refuse((low > high + 1e-6).any(), "p_min_pu is above p_max_pu. Lower it")
    fixed, sign = units.series("p_set", np.nan), units.get("sign", 1.0).astype(float)
    notes.of(
        units, fixed.notna().any(), "its output is held at p_set, as PyPSA holds it", quiet=True
    )
    low, high = scaled(fixed.fillna(low), sign), scaled(fixed.fillna(high), sign)
    least, most = np.minimum(low, high), np.maximum(low, high)
    notes.of(units, (least < 0).any(), "the power that it can draw from the grid is left out")
    notes.of(units, (most > MAX_MW).any(), f"its capacity is cut to {MAX_MW:,.0f} MW")
    return least.clip(0, MAX_MW), most.clip(0, MAX_MW)


def _steps(units: Parts, sign: pd.Series, notes: Notes) -> pd.DataFrame:
    """Each step of a cost curve is a generator. A unit with no curve is one step, with no cost."""
    steps = []
    for unit in units.names:
        if (curve := units.curves.get("marginal_cost", {}).get(unit)) is None:
            steps.append((unit, unit, 0.0, MAX_MW, np.nan))
            continue
        ends = np.maximum(curve.index.to_numpy() * units.static.mw[unit] * sign[unit], 0)
        costs = curve.iloc[1:] / sign[unit]  # a point gives the cost of the step that it ends
        for n, cost in enumerate(costs):
            steps.append((f"{unit} step {n + 1}", unit, ends[n], ends[n + 1] - ends[n], cost))
        if not costs.is_monotonic_increasing:
            notes.add(units.kind, [unit], "its cost curve falls, and its cheaper steps run first")
    table = pd.DataFrame(steps, columns=["name", "unit", "from_mw", "mw", "cost"])
    return table.set_axis(distinct(table.name))


def _co2_rates(network: Network, sign: pd.Series, notes: Notes) -> pd.DataFrame:
    """A carrier's CO2 is for a MWh of fuel, and a case's is for a MWh of power."""
    units, per_fuel = network["generators"], network["carriers"].get("co2_emissions", 0.0)
    rate = units.get("carrier", "").map(per_fuel).astype(float).fillna(0) / sign
    notes.of(units, rate < 0, "the CO2 that it takes up is left out")
    note = "its CO2 is that of the last point of its efficiency curve, at any output"
    notes.of(units, units.has_curve("efficiency"), note)
    rate, efficiency = rate.clip(lower=0), units.series("efficiency", 1.0)
    units.refuse((efficiency <= 0).any() & (rate > 0), "efficiency is not above 0. Raise it")
    return (rate / efficiency.where(efficiency > 0, 1.0)).astype(float)


def _co2_is_unknown(network: Network) -> pd.Series:
    """PyPSA's default of 0 does not tell a clean carrier from one that was given no rate."""
    per_fuel = network["carriers"].get("co2_emissions", 0.0)
    carrier = network["generators"].get("carrier", "").astype(str)
    rate = carrier.map(per_fuel).astype(float)
    words = carrier.mask(carrier == "", carrier.index.to_series()).str.lower()
    believed = rate.notna() & per_fuel.any()
    unknown = words.str.contains(_FOSSIL) | ~(believed | words.str.contains(_CARBON_FREE))
    return unknown & (rate.fillna(0) == 0)


def _described(members: pd.DataFrame, leader: pd.Series, source: str) -> pd.DataFrame:
    """A technology takes its carrier's name, unless its zone has another of that carrier."""
    shared = members.duplicated(["zone", "carrier"], keep=False) | (members.carrier == "")
    names = leader.groupby(leader).groups
    return members.assign(
        technology=members.carrier.mask(shared, members.index.to_series()),
        source=[f"{source}: generator {listing(names[name], 3)}" for name in members.index],
    )
