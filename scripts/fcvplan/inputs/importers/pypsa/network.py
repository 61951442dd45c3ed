"""A PyPSA network as plain tables under PyPSA's own names, and the notes that an import makes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.sheets.names import listing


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
