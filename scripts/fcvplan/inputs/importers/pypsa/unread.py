"""Name every attribute that is away from PyPSA's default, and that the importer does not read.

The lists here are of what is read, or known to do nothing. Anything else is taken to change the
answer, so a feature that a later PyPSA adds is named without a change to this file.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from fcvplan.inputs.importers.pypsa.network import Notes, Parts
from fcvplan.inputs.sheets.names import listing

_SIZE = "active {0}_nom {0}_nom_extendable {0}_nom_min {0}_nom_max {0}_nom_set"
_BRANCH = f"{_SIZE.format('s')} bus0 bus1 type x r num_parallel v_ang_max s_max_pu~"
# With ~ an attribute is read as a series too, and with ^ as a curve too.
_READ = {
    "buses": "v_nom x y carrier",
    "carriers": "co2_emissions",
    "loads": "active bus sign p_set~",
    "generators": f"{_SIZE.format('p')} bus carrier sign committable p_min_pu~ p_max_pu~ p_set~ "
    "marginal_cost~^ efficiency~^",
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
    "_nom_extendable": "capital_cost overnight_cost discount_rate fom_cost",
    "committable": "start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time",
    "maintainable": "maintenance_duration maintenance_pu maintenance_events",
}


def note_unread(parts: Parts, also_read: Collection[str], notes: Notes) -> None:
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
