"""Keep the active, electric part of a network at fixed capacities, and note the rest."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts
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
# Attributes that change PyPSA's dispatch, with the value at which they do nothing.
_IGNORED: dict[str, dict[str, float]] = {
    "unit commitment is left out, so it may run at any level from 0": {"committable": 0},
    "ramp limits are left out": {"ramp_limit_up": np.nan, "ramp_limit_down": np.nan},
    "limits on its total energy are left out": {"e_sum_min": -np.inf, "e_sum_max": np.inf},
    "the quadratic part of its cost is left out": {"marginal_cost_quadratic": 0},
    "its maintenance is left out": {"maintainable": 0},
    "its delay is left out": {"delay": 0},
    "its phase shift is left out": {"phase_shift": 0, "phase_shift_min": 0, "phase_shift_max": 0},
}


def electric_part(network: Network, carriers: Sequence[str], notes: Notes) -> Network:
    """Whatever has a capacity gains the column `mw`."""
    buses = _electric_buses(network["buses"], carriers, notes)
    kept = {"buses": buses, "carriers": network["carriers"]}
    # A network that PyPSA has not optimised has 0 for every optimal capacity.
    solved = any(network[kind].get(f"{nom}_opt", 0.0).any() for kind, nom in _CAPACITY.items())
    for kind, ends in _ENDS.items():
        parts = network[kind]
        active = parts.get("active", True).astype(bool)
        notes.of(parts, ~active, "left out, as it is not active")
        parts = parts.only(active)
        known = parts.static[ends].isin(set(network["buses"].names)).all(axis=1)
        parts.refuse(~known, "its bus is not among the network's buses. Add the bus")
        on_grid = parts.static[ends].isin(set(buses.names))
        _note_other_carriers(parts, on_grid, notes)
        parts = parts.only(on_grid.all(axis=1))
        _note_ignored(parts, notes)
        kept[kind] = _sized(parts, solved, notes) if kind in _CAPACITY else parts
    for kind, parts in network.parts.items():
        if kind not in kept:
            notes.add(kind, parts.names, _NO_PLACE.get(kind, "left out, as a case has none"))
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
    for name in carrier[~electric].unique():
        notes.of(buses, carrier == name, f"left out, as '{name}' is not taken for electricity")
    return buses.only(electric)


def _note_other_carriers(parts: Parts, on_grid: pd.DataFrame, notes: Notes) -> None:
    notes.of(parts, ~on_grid.any(axis=1), "left out, as it is on no electric bus")
    if "bus1" in on_grid:
        note = "left out with the power that it {}, as its other bus is not electric"
        notes.of(parts, on_grid.bus1 & ~on_grid.bus0, note.format("supplies"))
        notes.of(parts, on_grid.bus0 & ~on_grid.bus1, note.format("draws"))


def _note_ignored(parts: Parts, notes: Notes) -> None:
    for note, defaults in _IGNORED.items():
        given = [name for name in defaults if name in parts.static or name in parts.varying]
        if used := [parts.differs(name, defaults[name]) for name in given]:
            notes.of(parts, np.any(used, axis=0), note)


def _sized(parts: Parts, solved: bool, notes: Notes) -> Parts:
    nom = _CAPACITY[parts.kind]
    extendable, given = parts.get(f"{nom}_extendable", False).astype(bool), parts.get(nom, 0.0)
    if solved:
        built, how = parts.get(f"{nom}_opt", 0.0), f"the {nom}_opt that PyPSA found"
    else:
        least = np.maximum(given, parts.get(f"{nom}_min", 0.0))
        built = parts.get(f"{nom}_set", np.nan).fillna(least)
        how = f"{nom}, or {nom}_min if that is more, as the network is not optimised"
    notes.of(parts, extendable, f"it cannot be extended, and is fixed at {how}")
    mw = built.where(extendable, given).astype(float)
    parts.refuse(mw < 0, f"{nom} is negative. Give 0 or more")
    return replace(parts, static=parts.static.assign(mw=mw))
