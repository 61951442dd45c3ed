"""What an import left out of the network, or changed."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fcvplan.inputs.importers.pypsa.network import Parts
from fcvplan.inputs.sheets.names import listing


class Notes:
    def __init__(self) -> None:
        self._rows: list[tuple[str, str, str]] = []

    def add(self, kind: str, names: Iterable[object], note: str) -> None:
        self._rows += [(kind, str(name), note) for name in names]

    def of(self, parts: Parts, which: pd.Series | np.ndarray, note: str) -> None:
        self.add(parts.kind, parts.names[which], note)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=["component", "name", "note"])

    def lines(self) -> list[str]:
        groups = self.table().groupby(["component", "note"], sort=False)["name"]
        return [f"{kind} ({listing(names, 3)}): {note}." for (kind, note), names in groups]
