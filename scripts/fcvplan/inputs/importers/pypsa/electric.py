"""Keep the active, electric part of a network at fixed capacities, and note the rest."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts
from fcvplan.inputs.importers.pypsa.unread import note_unread
from fcvplan.inputs.sheets.names import fold, listing, suggest

ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
_ENDS = {
    "generators": ["bus"],
    "loads": ["bus"],
    "lines": ["bus0", "bus1"],
    "transformers": ["bus0", "bus1"],
    "links": ["bus0", "bus1"],
}
_CAPACITY = {"generators": "p_nom", "links": "p_nom", "lines": "s_nom", "transformers": "s_nom"}
_NO_PLACE = {
    "storage_units": "left out, as a case stores no electricity",
    "stores": "left out, as a case stores no electricity or fuel",
    "global_constraints": "left out, so no cap on CO2 or on a carrier holds",
}
# PyPSA's own add_load_shedding gives the carrier "load".
_SHEDDING = re.compile(
    r"^load$|shedding|load ?shed|lost ?load|loss of load|not (served|supplied)"
    r"|\b(shed|voll|ens|unserved|unmet|deficit|shortage|blackout)\b"
)


def electric_part(
    network: Network, carriers: Sequence[str], grouping: str | None, notes: Notes
) -> Network:
    """Whatever has a capacity gains the column `mw`. `grouping` may name a column of the buses."""
    buses = _electric_buses(network["buses"], carriers, notes)
    kept = {"buses": buses, "carriers": network["carriers"]}
    # A network that PyPSA has not optimised has 0 for every optimal capacity.
    solved = any(network[kind].get(f"{nom}_opt", 0.0).any() for kind, nom in _CAPACITY.items())
    for kind, ends in _ENDS.items():
        parts = _active(network[kind], notes)
        known = parts.static[ends].isin(set(network["buses"].names)).all(axis=1)
        parts.refuse(~known, "its bus is not among the network's buses. Add the bus")
        parts = _on_grid(parts, buses.names, notes)
        parts = _without_shedding(parts, notes) if kind == "generators" else parts
        kept[kind] = _sized(parts, solved, notes) if kind in _CAPACITY else parts
    for kind, parts in network.parts.items():
        if kind in kept:
            note_unread(kept[kind], [grouping] if grouping and kind == "buses" else [], notes)
        else:
            note = _NO_PLACE.get(kind, "left out, as a case has none")
            notes.add(kind, _active(parts, notes).names, note)
    return replace(network, parts=kept)


def _electric_buses(buses: Parts, more: Sequence[str], notes: Notes) -> Parts:
    if buses.names.empty:
        raise CaseError("it has no buses. Check that it is a network that PyPSA exported.")
    carrier = buses.get("carrier", "AC")
    for name in more:
        if fold(name) not in set(carrier.map(fold)):
            raise CaseError(f"no bus has the carrier '{name}'. {suggest(name, carrier.unique())}")
    electric = carrier.map(fold).isin([*ELECTRIC, *map(fold, more)])
    if not electric.any():
        raise CaseError(
            f"no bus is AC or DC. Its carriers are {listing(carrier.unique())}. "
            "Name those that are electricity with --carrier."
        )
    others = listing(f"'{name}'" for name in carrier[~electric].unique())
    notes.of(buses, ~electric, f"left out, as only --carrier makes electricity of {others}")
    return buses.only(electric)


def _active(parts: Parts, notes: Notes) -> Parts:
    active = parts.get("active", True).astype(bool)
    notes.of(parts, ~active, "left out, as it is not active", quiet=True)
    return parts.only(active)


def _on_grid(parts: Parts, buses: pd.Index, notes: Notes) -> Parts:
    """A link may have more buses than two, and take power from one or give it to one."""
    electric = parts.static.filter(regex=r"^bus\d*$").isin(set(buses))
    kept, touches = electric[_ENDS[parts.kind]].all(axis=1), electric.any(axis=1)
    notes.of(parts, ~touches, "left out, as it is on no electric bus")
    note = "left out with the power that it supplies or draws, as bus0 or bus1 is not electric"
    notes.of(parts, touches & ~kept, note)
    return parts.only(kept)


def _without_shedding(units: Parts, notes: Notes) -> Parts:
    """Such a generator stands for demand that is not met, which can run no plant."""
    named = [
        any(_SHEDDING.search(re.sub(r"[\W_\d]+", " ", str(word).lower()).strip()) for word in pair)
        for pair in units.get("carrier", "").items()
    ]
    cost = units.series("marginal_cost", 0.0).max() * units.get("sign", 1.0).astype(float)
    sheds = np.array(named, bool) & (cost > 0)
    note = "left out, as load shedding is not supply, so the case is short wherever PyPSA sheds"
    notes.of(units, sheds, note)
    return units.only(~sheds)


def _sized(parts: Parts, solved: bool, notes: Notes) -> Parts:
    nom = _CAPACITY[parts.kind]
    extendable, given = parts.get(f"{nom}_extendable", False).astype(bool), parts.get(nom, 0.0)
    if solved:
        built, how = parts.get(f"{nom}_opt", 0.0), f"the {nom}_opt that PyPSA found"
    else:
        least = given.clip(parts.get(f"{nom}_min", 0.0), parts.get(f"{nom}_max", np.inf))
        built = parts.get(f"{nom}_set", np.nan).fillna(least)
        how = f"{nom}_set, or else {nom} within its bounds. Optimise the network first"
    notes.of(parts, extendable, f"it cannot be extended, and is fixed at {how}")
    mw = built.where(extendable, given).astype(float)
    parts.refuse(mw < 0, f"{nom} is negative. Give 0 or more")
    return replace(parts, static=parts.static.assign(mw=mw))
