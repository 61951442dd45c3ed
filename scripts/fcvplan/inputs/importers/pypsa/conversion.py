"""Turn a network into a case with placeholders for vehicles, and write it.

The case is written whole or not at all, and never at the cost of another.
"""

import itertools
import shlex
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.checks import MAX_YEARS
from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.case.schema import DEMAND, SPECS
from fcvplan.inputs.case.series import series_folder
from fcvplan.inputs.case.suspects.placeholders import marked
from fcvplan.inputs.importers.pypsa.building import battery_table, project_table
from fcvplan.inputs.importers.pypsa.corridors import (
    HOW_TO_GROUP,
    corridor_table,
    named_buses,
    places,
    zone_of_buses,
)
from fcvplan.inputs.importers.pypsa.electric import electric_part
from fcvplan.inputs.importers.pypsa.generation import generation_table
from fcvplan.inputs.importers.pypsa.network import Network, Notes, read_network
from fcvplan.inputs.importers.pypsa.periods import SNAPSHOTS, Periods, choose_periods
from fcvplan.inputs.importers.pypsa.tables import check_length, summed
from fcvplan.inputs.sheets.faults import listing
from fcvplan.storage import write_csv, write_parquet

LOSS_BLOCKS = 3
YEARS = 5
STEPS = 800  # for a network with storage, or with generators to build
MANY_ZONES = 50  # with more, a study is slow, and with losses too a single plan may be

VEHICLES_PER_MW = 500  # of mean demand, as in a rich region
UPTAKE_A_YEAR = 0.01
PLACEHOLDERS = {
    "discount_rate": 0.06,
    "annual_mileage_km": 15_000,
    "fcv_km_per_kg": 100,
    "plant_efficiency": 0.7,
    "plant_efficiency_gain": 0,
    "urban_co2_cost_per_t": 200,
    "truck_capacity_t": 0.8,
    "truck_cost_per_km": 1.2,
    "cab_cost": 110_000,
    "cab_life_years": 6,
    "trailer_cost": 280_000,
    "trailer_life_years": 15,
    "route_min_t_per_day": 0,
    "route_max_t_per_day": 4,
}
_EMPTY_YEAR = "An empty year, so that projects can be built for the network's first"
_ONE_YEAR = (
    "The network's first year has no FCVs, so a plan's cost is that of the grid alone. "
    "To plan FCVs, import with --years."
)

# In a folder of their own, as a case warns of any other table beside its own.
NOTES = Path("pypsa", "left_out.csv")
BUSES = Path("pypsa", "buses.csv")


@dataclass(frozen=True)
class Options:
    """As the command's flags and the config's keys."""

    zones: str | None = None
    periods: str | None = None
    losses: bool | None = None
    year: int | None = None
    years: int | None = None
    carriers: Sequence[str] = ()
    currency: str = "EUR"


@dataclass(frozen=True)
class Converted:
    tables: dict[str, pd.DataFrame]
    series: dict[str, pd.DataFrame]
    buses: pd.DataFrame  # each bus and its zone
    notes: Notes


def convert(network: Network, options: Options, notes: Notes) -> Converted:
    years = _horizon(network, options)
    network = electric_part(network, options.carriers, options.zones, notes)
    zone = zone_of_buses(network, options.zones)
    periods = choose_periods(network, options.periods, notes)
    load_mw = _net_load(network, zone)
    demand_mw = load_mw.clip(lower=0) + 0.0  # the sum turns -0 into 0
    demand = _demand_table(demand_mw, periods, network.source)
    generation, available_mw = generation_table(network, zone, demand_mw - load_mw, periods, notes)
    lossless = not _with_losses(options.losses, zone.nunique(), notes)
    corridors, base_mva = corridor_table(network, zone, periods, lossless, notes)
    weights, batteries = network.weights.to_numpy(), battery_table(network, zone)
    hours = periods.table.hours_per_day @ periods.table.days_per_year
    kinds = {
        "generator": generation.assign(name=generation.technology).drop_duplicates(
            ["zone", "name"]
        ),
        "battery": batteries.assign(name=batteries.battery),
        "corridor": corridors.assign(name=corridors.corridor, zone="").drop_duplicates("name"),
    }
    span = weights.sum() / (hours if periods.times is None else HOURS_PER_YEAR)
    projects = project_table(kinds, span, network.source)
    own = {"base_mva": base_mva, "loss_blocks": 0 if lossless else LOSS_BLOCKS}
    if network.shedding_per_mwh:
        own["unserved_cost_per_mwh"] = network.shedding_per_mwh
    if periods.times is not None and (len(batteries) or "generator" in set(projects.kind)):
        own["steps_per_year"] = min(len(periods.times), STEPS)
        if len(batteries) and not np.isclose(
            network.store_hours or len(periods.times), len(periods.times)
        ):
            note = "for a battery they last as the clock says, and not as their stores weighting"
            notes.add("snapshots", ["all"], note)
    # A plan builds nothing in its first year, so an empty one comes before the network's.
    first = years[0] - (len(projects) > 0)
    empty = demand.assign(year=first, demand_mw=0.0, source=_EMPTY_YEAR)[
        : len(demand) * (first < years[0])
    ]
    caveats = [f"From the import: {note}" for note in notes.lines(quiet=False)]
    tables = {
        "parameters": _parameter_table(first, years[-1], options.currency, own, network.source),
        "zones": _zone_table(
            demand_mw.T @ weights / weights.sum(),
            places(network["buses"]).groupby(zone).mean(),
            network.source,
        ),
        "periods": periods.table,
        "demand": pd.concat([empty, demand.assign(year=years[0])]),
        "generation": generation,
        "corridors": corridors,
        **{n: t for n, t in (("batteries", batteries), ("projects", projects)) if len(t)},
        **_fleet_tables(years, first),
        "caveats": pd.DataFrame({"caveat": caveats, "source": network.source}),
    }
    series = {"demand": periods.hourly(demand_mw), "generation": periods.hourly(available_mw)}
    return Converted(
        {name: _laid_out(name, table, years[0]) for name, table in tables.items()},
        {kind: table for kind, table in series.items() if table is not None},
        named_buses(zone),
        notes,
    )


def _with_losses(asked: bool | None, zones: int, notes: Notes) -> bool:
    """Congested meshes have negative prices, where every lossy corridor may need binaries."""
    if asked is None and zones > MANY_ZONES:
        note = f"losses are left out, as they are slow with over {MANY_ZONES} zones (see --losses)"
        notes.add("corridors", ["all"], note)
        return False
    return asked is not False


def _horizon(network: Network, options: Options) -> range:
    count = options.years
    if count is None:
        # Over one year, the plan is the network's own dispatch, and its cost is PyPSA's.
        count = 1 if options.periods == SNAPSHOTS else YEARS
    if not 1 <= count <= MAX_YEARS:
        raise CaseError(f"a horizon of {count} years cannot be planned. Give 1 to {MAX_YEARS}.")
    first, snapshots = options.year, network.weights.index
    if first is None:
        first = snapshots[0].year if isinstance(snapshots, pd.DatetimeIndex) else date.today().year
    if not 1900 <= first <= 2300:
        raise CaseError(f"a case cannot start in {first}. Give a --year from 1900 to 2300.")
    return range(first, first + count)


def _laid_out(name: str, table: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """The case format's columns in their order. Rows with no year hold from the first."""
    table = table if "year" in table else table.assign(year=first_year)
    columns = SPECS[name].all_columns
    wanted = [c.name for c in columns if c.name in table or not c.optional or c.name == "source"]
    return table.reindex(columns=wanted).reset_index(drop=True)


def _net_load(network: Network, zone: pd.Series) -> pd.DataFrame:
    """By snapshot and zone. It is negative where the loads feed the grid."""
    loads = network["loads"]
    drawn = loads.series("p_set", 0.0) * -loads.get("sign", -1.0).astype(float)
    loads.refuse(np.isinf(drawn).any(), "p_set is endless. Give it in MW")
    return summed(drawn, loads.static.bus.map(zone)).reindex(columns=zone.unique(), fill_value=0.0)


def _demand_table(demand_mw: pd.DataFrame, periods: Periods, source: str) -> pd.DataFrame:
    check_length(DEMAND, len(periods.table) * demand_mw.shape[1])
    means = periods.means(demand_mw).rename_axis(columns="zone")
    return means.unstack().rename("demand_mw").reset_index().assign(source=f"{source}: loads")


def _zone_table(mean_demand_mw: pd.Series, places: pd.DataFrame, source: str) -> pd.DataFrame:
    guesses = pd.DataFrame({"vehicles": (VEHICLES_PER_MW * mean_demand_mw).round().astype(int)})
    guesses = guesses.assign(vehicle_growth=0, demand_growth=0)
    table = guesses.join(places).assign(max_build_mw_per_year=None, max_plant_mw=None)
    table["source"] = source + ": buses"
    # A junction with no demand has no vehicles, and nothing to grow.
    served = mean_demand_mw > 0
    why = f"{VEHICLES_PER_MW} vehicles to a MW of mean demand; the zone is from {source}"
    table.loc[served, "source"] = marked(guesses[served], why)
    return table.rename_axis("zone").reset_index()


def _fleet_tables(years: range, first: int) -> dict[str, pd.DataFrame]:
    vehicles = pd.DataFrame({"type": ["car"], "year": first, "share": 1, "km_per_litre": 14})
    vehicles["source"] = marked(vehicles[["km_per_litre"]], "not in the network")
    curve = pd.DataFrame({"curve": "uptake", "year": [years[0], max(years[-1], years[0] + 1)]})
    curve["max_penetration"] = (UPTAKE_A_YEAR * (curve.year - years[0])).round(2).clip(upper=1)
    why = f"{UPTAKE_A_YEAR:.0%} more of the fleet each year"
    curve["source"] = ["The first year has no FCVs", *marked(curve[["max_penetration"]][1:], why)]
    return {"vehicles": vehicles, "transition": curve, "routes": pd.DataFrame()}


def _parameter_table(
    first: int, last: int, currency: str, own: dict[str, float], source: str
) -> pd.DataFrame:
    chosen = "Chosen at the import"
    origins = {
        "base_mva": f"{source}: the base to which its impedances were brought",
        "unserved_cost_per_mwh": f"{source}: its load shedding",
    }
    rows = [
        ("first_year", first, chosen),
        ("last_year", last, chosen),
        ("currency", currency, f"{chosen}, as a network names none"),
        *((name, value, origins.get(name, chosen)) for name, value in own.items()),
        ("uniform_penetration", "false", f"{chosen}, so that one weak bus caps no other zone"),
        ("transition_curve", "uptake", "The curve in transition.csv"),
        ("generation_co2_cost_per_t", 0, f"{source}: none beyond what marginal costs hold"),
        ("hydrogen_hhv_kwh_per_kg", 39.45, "The higher heating value of hydrogen"),
        ("gasoline_co2_kg_per_litre", 2.3, "The CO2 from burning a litre of gasoline"),
    ]
    for name, value in PLACEHOLDERS.items():
        rows.append((name, value, marked(pd.DataFrame([{name: value}]), "not in the network")[0]))
    return pd.DataFrame(rows, columns=["name", "value", "source"], dtype=object)


def import_network(path: Path, out: Path, options: Options, overwrite: bool = False) -> list[str]:
    """Write the case, and return the lines to tell the user."""
    check_target(out, overwrite)
    notes = Notes()
    try:
        network, year = read_network(path, options.year, notes)
        converted = convert(network, replace(options, year=year), notes)
        case, earlier = write_case(converted, out)
    except CaseError as error:
        raise CaseError(f"{path}: {error}") from None
    moved = [f"The earlier case is now in {earlier}."] if earlier else []
    return [*_account(case, converted, out), *moved, *_next_steps(case, converted, out)]


def _account(case: Case, converted: Converted, out: Path) -> list[str]:
    hours = len(converted.series.get("demand", ()))
    lines = [
        f"Wrote the case {out}.",
        f"  years: {case.parameters.first_year} to {case.parameters.last_year}",
        f"  zones: {len(case.zones):,}, from {len(converted.buses):,} buses",
        f"  periods: {listing(case.periods.period, 4)}",
        f"  generators: {len(case.generation.drop_duplicates(['zone', 'technology'])):,}",
        f"  corridors: {case.corridors.corridor.nunique():,}",
        f"  batteries: {len(case.batteries):,}",
        f"  projects: {len(case.projects):,}",
        f"  hours kept for a replay: {hours:,}",
    ]
    if notes := converted.notes.lines(quiet=True):
        lines += ["Left out or changed:"]
    lines += [f"  - {note}" for note in notes]
    lines += [*case.cautions, *(f"Warning: {warning}" for warning in case.warnings)]
    return [*lines, f"Every name is in {out / NOTES}."] if len(converted.notes.table()) else lines


def _next_steps(case: Case, converted: Converted, out: Path) -> list[str]:
    name = shlex.quote(str(out))
    offer = len(case.zones) == len(converted.buses) > MANY_ZONES
    return [
        *([f"Each bus is a zone, which makes a study slow. {HOW_TO_GROUP}"] if offer else []),
        *([_ONE_YEAR] if len(case.parameters.years) == 1 + (len(case.projects) > 0) else []),
        "Next, replace the placeholders. To have trucks, add roads to routes.csv. Then run:",
        f"  fcvplan check {name}",
        f"  fcvplan solve {name} --out plan",
    ]


def check_target(out: Path, overwrite: bool) -> None:
    if Path.cwd().is_relative_to(out.resolve()):
        raise ConfigError(f"{out} holds the folder that you are in. Name a new folder.")
    if not _is_taken(out):
        return
    if not (out / "zones.csv").is_file():
        raise ConfigError(f"{out} is already there, and is not a case's folder. Name another.")
    if not overwrite:
        raise ConfigError(f"{out} already holds a case. Add --overwrite, or change --out.")


def write_case(converted: Converted, out: Path) -> tuple[Case, Path | None]:
    """The case as it loads, and where an earlier case was moved to."""
    target = out.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".import-") as temporary:
        draft = Path(temporary, "case")
        for name, table in converted.tables.items():
            write_csv(table, draft / f"{name}.csv")
        for kind, table in converted.series.items():
            write_parquet(table.reset_index(), series_folder(draft) / f"{kind}.parquet")
        write_csv(converted.notes.table(), draft / NOTES)
        write_csv(converted.buses, draft / BUSES)
        try:
            case = load_case(draft)
        except CaseError as error:
            faults = str(error).partition("\nWarnings:")[0].replace(str(draft), "its case")
            raise CaseError(
                f"{faults}\nNothing was written. Mend the network, or change the options."
            ) from None
        return case, _move_in(draft, target)


def _is_taken(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists() or path.is_symlink()


def _move_in(draft: Path, target: Path) -> Path | None:
    """An earlier case holds its user's own figures, so it is moved aside and not deleted."""
    if not _is_taken(target):
        if target.is_dir():
            target.rmdir()
        draft.rename(target)
        return None
    names = (target.with_name(f"{target.name}.old-{count}") for count in itertools.count(1))
    earlier = target.rename(next(name for name in names if not name.exists()))
    try:
        draft.rename(target)
    except BaseException:
        earlier.rename(target)
        raise
    return earlier
