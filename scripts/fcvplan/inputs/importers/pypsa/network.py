"""Have PyPSA read a network, and hold it as plain tables under PyPSA's own names."""

import logging
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError, FcvplanError
from fcvplan.inputs.sheets.faults import listing

if TYPE_CHECKING:
    import pypsa

WHAT_A_NETWORK_IS = (
    "Give a file from PyPSA's export_to_netcdf, or a folder from its export_to_csv_folder."
)
# PyPSA's libraries and workings, which are no part of the system that is modelled.
_WORKINGS = ("line_types", "transformer_types", "sub_networks", "shapes")


@dataclass(frozen=True)
class Parts:
    """All the components of one kind. Each of `varying` has a row for each snapshot.

    A curve gives one component's attribute by its share of full load.
    """

    kind: str
    static: pd.DataFrame
    snapshots: int
    varying: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    curves: Mapping[str, Mapping[str, pd.Series]] = field(default_factory=dict)
    defaults: Mapping[str, object] = field(default_factory=dict)  # of each input that PyPSA has
    extras: Sequence[str] = ()  # the attributes that PyPSA does not know

    @property
    def names(self) -> pd.Index:
        return self.static.index

    def only(self, kept: pd.Series | np.ndarray) -> "Parts":
        return replace(self, static=self.static[kept])

    def with_columns(self, **columns: pd.Series) -> "Parts":
        return replace(self, static=self.static.assign(**columns))

    def get(self, attribute: str, default: object) -> pd.Series:
        """A static attribute, with its default wherever it is blank or absent."""
        values = self.static.get(attribute, pd.Series(default, self.names))
        return values.where(values.notna(), default).infer_objects()

    def series(self, attribute: str, default: float) -> pd.DataFrame:
        """An attribute in every snapshot, at full load. Only a default of NaN allows gaps."""
        values = np.tile(self.get(attribute, default).to_numpy(float), (self.snapshots, 1))
        own = self.varying.get(attribute, pd.DataFrame())
        if len(names := own.columns.intersection(self.names)):
            values[:, self.names.get_indexer(names)] = own[names].to_numpy(float)
        for name, curve in self.curves.get(attribute, {}).items():
            values[:, self.names == name] = curve.iloc[-1]
        if not np.isnan(default):
            self.refuse(np.isnan(values).any(axis=0), f"{attribute} has gaps. Fill them in")
        return pd.DataFrame(values, columns=self.names, copy=False)

    def has_curve(self, attribute: str) -> np.ndarray:
        return self.names.isin(self.curves.get(attribute, ()))

    def refuse(self, faulty: pd.Series | np.ndarray, problem: str) -> None:
        if faulty.any():
            raise CaseError(f"{self.kind} {listing(self.names[faulty], 5)}: {problem}.")


@dataclass(frozen=True)
class Network:
    """Lines and transformers have the `x_pu_eff` and `r_pu_eff` that PyPSA works out, on 1 MVA."""

    name: str
    weights: pd.Series  # each snapshot's weight in the objective, by its label
    parts: Mapping[str, Parts]
    store_hours: float | None = None  # how long all the snapshots last for a store
    shedding_per_mwh: float | None = None

    def __getitem__(self, kind: str) -> Parts:
        none = pd.DataFrame(columns=["bus", "bus0", "bus1"], index=pd.Index([], dtype=str))
        return self.parts.get(kind, Parts(kind, none, len(self.weights)))

    @property
    def source(self) -> str:
        return f"PyPSA network {self.name}"


def scaled(shares: pd.DataFrame, capacity_mw: pd.Series) -> pd.DataFrame:
    """Shares of a capacity, in MW. No share of an endless capacity is no power."""
    return (shares * capacity_mw.astype(float)).fillna(0.0)


def varies(series: pd.DataFrame) -> pd.Series:
    """Which components differ from one snapshot to another."""
    return series.max() > series.min()


class Notes:
    """What an import left out or changed. The case warns of every note that is not `quiet`."""

    def __init__(self) -> None:
        self._rows: list[tuple[str, str, str, bool]] = []

    def add(self, kind: str, names: Iterable[object], note: str, quiet: bool = False) -> None:
        self._rows += [(kind, str(name), note, not quiet) for name in names]

    def of(
        self, parts: Parts, which: pd.Series | np.ndarray, note: str, quiet: bool = False
    ) -> None:
        self.add(parts.kind, parts.names[which], note, quiet)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=["component", "name", "note", "warning"])

    def lines(self, quiet: bool) -> list[str]:
        rows = self.table()
        groups = rows[rows.warning != quiet].groupby(["component", "note"], sort=False)
        return [f"{kind} ({listing(some.name, 3)}): {note}." for (kind, note), some in groups]


def read_network(path: Path, year: int | None, notes: Notes) -> tuple[Network, int | None]:
    """The network and its year. Of several investment periods, `year` chooses one."""
    if not path.exists():
        raise CaseError(f"it does not exist. {WHAT_A_NETWORK_IS}")
    if path.is_dir() and not (path / "buses.csv").is_file():
        raise CaseError(f"it holds no buses.csv. {WHAT_A_NETWORK_IS}")
    with _quietly():
        n = _opened(path)
        if n.has_scenarios:
            raise CaseError(
                f"it has scenarios ({listing(n.scenarios)}), and a case has one grid. "
                "Export one of them, from PyPSA's get_scenario."
            )
        period = _investment_period(list(n.investment_periods), year, notes)
        weights = _weights(_within(n.snapshot_weightings, period), notes)
        if period:
            factors = n.investment_period_weightings.loc[period]
            for name, factor in factors[factors != 1].items():
                note = f"its {name} weighting of {factor:g} is left out, as a case counts each year"
                notes.add("investment_periods", [period], note)
        parts = {
            c.list_name: _parts(c, period, len(weights))
            for c in n.components
            if c.list_name not in _WORKINGS and len(c.static)
        }
        store_hours = float(_within(n.snapshot_weightings, period)["stores"].sum())
    return Network(path.resolve().name, weights, parts, store_hours), period or year


def _opened(path: Path) -> "pypsa.Network":
    try:
        import pypsa
    except ImportError as error:
        raise FcvplanError(
            f"Reading a network needs PyPSA, which could not be loaded ({error}). It is the "
            'optional extra `pypsa`: install it with `pip install "pypsa>=1.4"`.'
        ) from None
    # Unless told not to, PyPSA asks the internet for its latest version.
    with pypsa.option_context("general.allow_network_requests", False):
        n = pypsa.Network()
        try:
            (n.import_from_csv_folder if path.is_dir() else n.import_from_netcdf)(path.resolve())
            n.calculate_dependent_values()
        except Exception as error:  # its readers raise all kinds
            reason = str(error).strip().partition("\n")[0][:200]
            raise CaseError(f"PyPSA cannot read it ({reason}). {WHAT_A_NETWORK_IS}") from None
    return n


def _investment_period(periods: list[int], year: int | None, notes: Notes) -> int | None:
    if not periods:
        return None
    chosen = int(year or periods[0])
    if chosen not in periods:
        raise CaseError(f"{year} is not an investment period. Give one of {listing(periods)}.")
    others = [period for period in periods if period != chosen]
    notes.add("investment_periods", others, f"left out, as the grid of {chosen} is taken")
    return chosen


def _weights(weightings: pd.DataFrame, notes: Notes) -> pd.Series:
    hours = weightings["objective"]
    for name, own in weightings.items():
        if (own != 1).any() and not np.allclose(own, hours):
            note = f"their {name} weighting is left out, and the objective's is taken as hours"
            notes.add("snapshots", ["all"], note)
    return hours


def _parts(components: "pypsa.Components", period: int | None, snapshots: int) -> Parts:
    static, known = components.static, components.defaults
    defaults = known.default[known.status != "Output"].to_dict()
    if period and "active" in static:
        static = static.assign(active=components.get_active_assets(period))
        static = static.drop(columns=["build_year", "lifetime"], errors="ignore")
    series = {name: table for name, table in components.dynamic.items() if not table.empty}
    varying = {name: _within(series[name], period) for name in series if name in defaults}
    curves = {
        attribute: {name: _curve(table[name], attribute) for name in table.columns.unique(0)}
        for attribute, table in components.piecewise.items()
        if not table.empty
    }
    extras = [name for name in dict.fromkeys([*static, *series]) if name not in known.index]
    if "overnight_cost" in static:  # PyPSA makes one cost of that, of capital_cost and of fom_cost
        costs = components.periodized_cost
        costs = costs.sel(period=period) if "period" in costs.dims else costs
        static = static.assign(period_cost=costs.to_numpy())
    return Parts(components.list_name, static, snapshots, varying, curves, defaults, extras)


def _curve(points: pd.DataFrame, attribute: str) -> pd.Series:
    """Its columns are the attribute, and what that depends on."""
    points = points.dropna()
    return points[attribute].set_axis(points.drop(columns=attribute).iloc[:, 0]).sort_index()


def _within(table: pd.DataFrame, period: int | None) -> pd.DataFrame:
    return table.loc[period] if period else table


@contextmanager
def _quietly() -> Iterator[None]:
    """PyPSA's remarks are about its own versions, or about faults that we report ourselves."""
    log = logging.getLogger("pypsa")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        log.setLevel(level)
