"""What a network may extend, as projects, and its storage units, as batteries."""

import numpy as np
import pandas as pd

from fcvplan.inputs.case.declaration import MAX_MW
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts, varies
from fcvplan.inputs.importers.pypsa.tables import distinct

CAPACITY = dict.fromkeys(("generators", "storage_units", "links"), "p_nom")
CAPACITY |= dict.fromkeys(("lines", "transformers"), "s_nom")
# PyPSA ties the angles at the ends of a line that may be built, and so does one this small.
_LEAST_LINE_MW = 1e-3


def sized(parts: Parts, solved: bool, notes: Notes) -> Parts:
    """Adds the columns `mw`, which is there, and `more_mw`, which may be built."""
    nom = CAPACITY[parts.kind]
    extendable, given = parts.get(f"{nom}_extendable", False).astype(bool), parts.get(nom, 0.0)
    least, most = parts.get(f"{nom}_min", 0.0), parts.get(f"{nom}_max", np.inf)
    chosen = parts.get(f"{nom}_set", np.nan)
    built = parts.get(f"{nom}_opt", 0.0) if solved else chosen.fillna(given.clip(least, most))
    mw = built.where(extendable, given).astype(float)
    parts.refuse(mw < 0, f"{nom} is negative. Give 0 or more")

    free, why = extendable & chosen.isna(), _why_fixed(parts)
    offered = free & (why == "")
    for reason in why[free & ~offered].unique():
        note = f"it cannot be extended, as {reason}, and keeps its {nom}{'_opt' * solved}"
        notes.of(parts, free & (why == reason), note)
    if solved:
        notes.of(
            parts, offered, f"the {nom}_opt that PyPSA found is there from the start, unpaid for"
        )
    else:
        note = f"it keeps its {nom}, which PyPSA may shrink"
        notes.of(parts, offered & (mw > least), note)
        notes.of(
            parts, extendable & (mw != given), f"the cost of moving from its {nom} is left out"
        )
    if nom == "s_nom":
        mw = mw.mask(offered, mw.clip(lower=_LEAST_LINE_MW))
    return parts.with_columns(mw=mw, more_mw=(most - mw).clip(lower=0).where(offered, 0.0))


def _why_fixed(parts: Parts) -> pd.Series:
    """A project adds the same to each upper limit and nothing to a lower one. Blank if it may."""
    low = parts.series("p_min_pu", -1.0 if parts.kind == "storage_units" else 0.0)
    high = parts.series("p_max_pu" if CAPACITY[parts.kind] == "p_nom" else "s_max_pu", 1.0)
    if parts.kind == "generators":
        reasons = {
            "it has a least output or a p_set": low.any()
            | parts.series("p_set", np.nan).notna().any(),
            "it has a cost curve or a sign": parts.has_curve("marginal_cost")
            | (parts.get("sign", 1.0) != 1),
            "its p_max_pu is not from 0 to 1": ((high < 0) | (high > 1)).any(),
        }
    else:
        reasons = {"its limit varies or is 0": varies(high) | (high <= 0).any()}
    if parts.kind == "links":
        reasons["its limits differ each way"] = (low != -high).any()
    if parts.kind in ("lines", "transformers"):
        reasons["it has a v_ang_max"] = np.isfinite(parts.get("v_ang_max", np.inf).astype(float))
    reasons["its cost is negative or a curve"] = (cost(parts) < 0) | parts.has_curve("capital_cost")
    return pd.Series(np.select(list(reasons.values()), list(reasons), ""), parts.names, dtype="str")


def cost(parts: Parts) -> pd.Series:
    """Of a MW, for all the snapshots together."""
    return parts.get("period_cost", np.nan).fillna(parts.get("capital_cost", 0.0)).astype(float)


def offers(parts: Parts, share: pd.Series | float = 1.0) -> pd.DataFrame:
    """Each one's terms for a MW of the case's, where a MW of PyPSA's gives a `share` of that."""
    more_mw = parts.get("more_mw", 0.0) * share
    return pd.DataFrame({"more_mw": more_mw, "cost": (cost(parts) / share).where(more_mw > 0)})


def project_table(kinds: dict[str, pd.DataFrame], years: float, source: str) -> pd.DataFrame:
    """The snapshots cover so many of the case's `years`.

    PyPSA's costs are yearly already. So a project lives for a year, and is paid for in each.
    """
    rows = pd.concat(own.assign(kind=kind) for kind, own in kinds.items())
    rows = rows.loc[rows.more_mw > 0, ["kind", "name", "zone", "more_mw", "cost"]]
    return rows.assign(
        cost_per_mw=rows.cost / years,
        life_years=1,
        max_mw=rows.more_mw.where(rows.more_mw < MAX_MW),
        source=f"{source}: extendable, at its cost for a year",
    )


def as_batteries(units: Parts, notes: Notes) -> Parts:
    """The storage units that only store power."""
    low, high = units.series("p_min_pu", -1.0), units.series("p_max_pu", 1.0)
    kept = units.series("efficiency_store", 1.0), units.series("efficiency_dispatch", 1.0)
    reasons = {
        "it has an inflow": units.series("inflow", 0.0).any(),
        "its limits vary, are 0 or differ each way": varies(high)
        | ((low != -high) | (high <= 0)).any(),
        "it has no store": units.get("max_hours", 1.0) <= 0,
        "an efficiency is not from 0.1 to 1": pd.concat((e < 0.1) | (e > 1) for e in kept).any(),
    }
    why = np.select(list(reasons.values()), list(reasons), "")
    for reason in reasons:
        notes.of(units, why == reason, f"left out, as {reason}, unlike a battery")
    units = units.only(why == "")
    note = "it ends the year as it began, where PyPSA starts it at its state_of_charge_initial"
    notes.of(units, ~units.get("cyclic_state_of_charge", False).astype(bool), note)
    return units


def battery_table(network: Network, zone: pd.Series) -> pd.DataFrame:
    units = network["storage_units"]
    share, carrier = units.get("p_max_pu", 1.0).astype(float), units.get("carrier", "")
    stored, given = (
        units.get(f"efficiency_{way}", 1.0).astype(float) for way in ("store", "dispatch")
    )
    table = offers(units, share).assign(
        zone=units.static.bus.map(zone),
        power_mw=units.static.mw * share,
        # A case shares the round trip's loss equally, which counts the store in another unit.
        hours=units.get("max_hours", 1.0) / share * np.sqrt(given / stored),
        round_trip_efficiency=stored * given,
        cost_per_mwh=units.get("marginal_cost", 0.0),
        source=[f"{network.source}: storage unit {name}" for name in units.names],
    )
    shared = table.assign(carrier=carrier).duplicated(["zone", "carrier"], keep=False)
    names = carrier.mask(shared | (carrier == ""), units.names.to_series())
    return table.assign(battery=names.groupby(table.zone).transform(distinct))
