"""Keep the active, electric part of a network, and name all the rest.

The attributes listed here are those that are read, or known to do nothing. Any other that is away
from PyPSA's default is taken to change the answer, so a later PyPSA's features are named too.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.pypsa.building import CAPACITY, as_batteries, sized
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts
from fcvplan.inputs.sheets.faults import fold, listing, suggest

ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
_ENDS = {
    "loads": ["bus"],
    "generators": ["bus"],
    "storage_units": ["bus"],
    "lines": ["bus0", "bus1"],
    "transformers": ["bus0", "bus1"],
    "links": ["bus0", "bus1"],
}
_NO_PLACE = {
    "stores": "left out, as only a storage unit becomes a battery",
    "global_constraints": "left out, so no cap on CO2 or on a carrier holds",
}
# PyPSA's own add_load_shedding gives the carrier "load".
_SHEDDING = re.compile(
    r"^load$|shedding|load ?shed|lost ?load|loss of load|not (served|supplied)"
    r"|\b(shed|voll|ens|unserved|unmet|deficit|shortage|blackout)\b"
)

_SIZE = (
    "active {0}_nom {0}_nom_extendable {0}_nom_min {0}_nom_max {0}_nom_set "
    "capital_cost overnight_cost discount_rate fom_cost"
)
_BRANCH = f"{_SIZE.format('s')} bus0 bus1 type x r num_parallel v_ang_max s_max_pu~"
# With ~ an attribute is read as a series too, and with ^ as a curve too.
_READ = {
    "buses": "v_nom x y carrier",
    "carriers": "co2_emissions",
    "loads": "active bus sign p_set~",
    "generators": f"{_SIZE.format('p')} bus carrier sign committable p_min_pu~ p_max_pu~ p_set~ "
    "marginal_cost~^ efficiency~^",
    "storage_units": f"{_SIZE.format('p')} bus carrier p_min_pu p_max_pu marginal_cost max_hours "
    "efficiency_store efficiency_dispatch cyclic_state_of_charge state_of_charge_initial inflow~",
    "links": f"{_SIZE.format('p')} bus0 bus1 p_min_pu~ p_max_pu~ efficiency~^",
    "lines": f"{_BRANCH} carrier length v_nom",
    "transformers": f"{_BRANCH} model g b tap_ratio tap_side tap_position",
}
_FORMS = {"": "{}", "~": "{}", "^": "curve of {}"}
# Labels, and inputs of the non-linear power flow, which PyPSA's optimisation does not read.
_IDLE = (
    "type carrier unit location color nice_name length terrain_factor weight control q_set g b "
    "v_mag_pu_set v_mag_pu_min v_mag_pu_max v_ang_min build_year lifetime"
)
# Those that it reads only for a component with this switch on.
_IDLE_UNLESS = {
    "committable": "start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time",
    "maintainable": "maintenance_duration maintenance_pu maintenance_events",
}


def electric_part(
    network: Network, carriers: Sequence[str], grouping: str | None, notes: Notes
) -> Network:
    """Whatever has a capacity is `sized`. `grouping` may name a column of the buses."""
    buses = _electric_buses(network["buses"], carriers, notes)
    kept = {"buses": buses, "carriers": network["carriers"]}
    # A network that PyPSA has not optimised has 0 for every optimal capacity.
    solved = any(network[kind].get(f"{nom}_opt", 0.0).any() for kind, nom in CAPACITY.items())
    shedding = None
    for kind, ends in _ENDS.items():
        parts = _active(network[kind], notes)
        known = parts.static[ends].isin(set(network["buses"].names)).all(axis=1)
        parts.refuse(~known, "its bus is not among the network's buses. Add the bus")
        parts = _on_grid(parts, buses.names, notes)
        if kind == "generators":
            parts, shedding = _without_shedding(parts, kept["loads"], notes)
        parts = as_batteries(parts, notes) if kind == "storage_units" else parts
        kept[kind] = sized(parts, solved, notes) if kind in CAPACITY else parts
    for kind, parts in network.parts.items():
        if kind in kept:
            _note_unread(kept[kind], [grouping] if grouping and kind == "buses" else [], notes)
        else:
            note = _NO_PLACE.get(kind, "left out, as a case has none")
            notes.add(kind, _active(parts, notes).names, note)
    return replace(network, parts=kept, shedding_per_mwh=shedding)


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


def _without_shedding(units: Parts, loads: Parts, notes: Notes) -> tuple[Parts, float | None]:
    """Such a generator stands for demand that is not met, and can run no plant. Gives its cost."""
    named = [
        any(_SHEDDING.search(re.sub(r"[\W_\d]+", " ", str(word).lower()).strip()) for word in pair)
        for pair in units.get("carrier", "").items()
    ]
    sign = units.get("sign", 1.0).astype(float)
    costs = units.series("marginal_cost", 0.0) / sign.replace(0, 1)
    sheds = np.array(named, bool) & (costs.max() > 0) & (sign > 0)
    if not sheds.any():
        return units, None
    cost = float(costs.loc[:, sheds].max(axis=None))
    most_mw = (units.get("p_nom", 0.0) * sign)[sheds].groupby(units.static.bus).sum()
    peak_mw = loads.series("p_set", 0.0).T.groupby(loads.static.bus).sum().max(axis=1)
    same = (most_mw.reindex(peak_mw.index, fill_value=0) >= peak_mw - 1e-6).all()
    same &= (costs.loc[:, sheds] == cost).all(axis=None)
    note = f"load shedding is not supply, so any demand may go unserved at {cost:,.10g} a MWh"
    notes.of(units, sheds, note + (", which is not just what PyPSA allows" * (not same)))
    return units.only(~sheds), cost


def _note_unread(parts: Parts, also_read: Collection[str], notes: Notes) -> None:
    """Attributes that concern the same components share a note."""
    read = {word.rstrip("~^"): word for word in [*also_read, *_READ[parts.kind].split()]}
    shared: dict[tuple[bool, tuple[str, ...]], list[str]] = defaultdict(list)
    for attribute, form, changed in _changes(parts):
        if attribute not in read or form not in read[attribute]:
            idle = _is_idle(parts, attribute)
            for quiet, which in ((True, changed & idle), (False, changed & ~idle)):
                shared[quiet, tuple(parts.names[which])].append(_FORMS[form].format(attribute))
    for (quiet, names), attributes in shared.items():
        unique = dict.fromkeys(attributes)
        note = f"its {listing(unique, len(unique))} {'are' if len(unique) > 1 else 'is'} left out"
        why = ", as in PyPSA's own dispatch" if quiet else ""
        notes.add(parts.kind, names, note + why, quiet)
    if len(parts.names) and (extras := [name for name in parts.extras if name not in read]):
        note = f"what PyPSA does not know is left out: {listing(extras, len(extras))}"
        notes.add(parts.kind, ["all"], note, quiet=True)


def _changes(parts: Parts) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each attribute in each of its forms, and which components have it away from its default."""
    for attribute, default in parts.defaults.items():
        if attribute in parts.static:
            values = parts.static[attribute]
            yield attribute, "", (values.notna() & (values != default)).to_numpy(bool)
        if attribute in parts.varying:
            series = parts.varying[attribute]
            away = (series.notna() & (series != default)).any()
            yield attribute, "~", parts.names.isin(away.index[away])
    for attribute in parts.curves:
        yield attribute, "^", parts.has_curve(attribute)


def _is_idle(parts: Parts, attribute: str) -> np.ndarray:
    for switch, attributes in _IDLE_UNLESS.items():
        if attribute in attributes.split():
            return ~parts.static.filter(regex=f"{switch}$").eq(True).any(axis=1).to_numpy()
    return np.full(len(parts.names), attribute in _IDLE.split())
