"""Which zone each bus is in."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import cut_tree, linkage

from fcvplan.errors import CaseError
from fcvplan.inputs.case.schema import ZONES
from fcvplan.inputs.importers.pypsa.network import Network, Parts
from fcvplan.inputs.importers.pypsa.tables import distinct
from fcvplan.inputs.sheets.names import fold, suggest, tidy
from fcvplan.inputs.sheets.source import Source, read_finished
from fcvplan.inputs.sheets.spec import Column, TableSpec

BUS_ZONES = TableSpec("buses", (Column("bus", "name"), Column("zone", "name")), key=("bus",))
HOW_TO_GROUP = (
    "--zones groups buses: give a number of zones, a column of the buses such as country, "
    "or a CSV file with the columns bus and zone."
)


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
