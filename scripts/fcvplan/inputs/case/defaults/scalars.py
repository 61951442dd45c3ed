"""The parameters that a set gives, and their trends."""

from typing import Any

import numpy as np
import pandas as pd

from fcvplan.inputs.case.annuity import paid_share
from fcvplan.inputs.case.checks import DraftParameters
from fcvplan.inputs.case.defaults.figures import CURRENCIES, Figure
from fcvplan.inputs.case.defaults.taking import Taker, rounded, with_rows
from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.sheets.cells import Style, convert
from fcvplan.inputs.sheets.faults import Faults, Place, fold

_OTHER_SPELLINGS = {"EUR": ("€", "euro", "euros"), "USD": ("us$", "us dollar", "us dollars")}
_EFFICIENCY, _GAIN, _HHV = "plant_efficiency", "plant_efficiency_gain", "hydrogen_hhv_kwh_per_kg"


def exchange_rate(draft: DraftParameters, faults: Faults) -> float:
    name = draft.values["defaults"]
    own, currency = CURRENCIES[name], draft.values.get("currency")
    if rate := draft.values.get("exchange_rate"):
        if currency is None:
            message = "currency is not given. Add it, so that results name their money."
            faults.add(draft.places["exchange_rate"], message)
        return rate
    if currency is not None and fold(currency) not in (fold(own), *_OTHER_SPELLINGS[own]):
        message = (
            f"the set {name} is in {own}, and the case is in {currency}. Add the parameter "
            f"exchange_rate, which is the price of one {own} of 2025 in {currency}."
        )
        faults.add(draft.places["currency"], message)
    return 1.0


class Scalars:
    """Puts the set's parameters into the draft. A value that the user gave has no trend."""

    def __init__(self, draft: DraftParameters, taker: Taker) -> None:
        self.draft, self.taker = draft, taker
        self.sources: dict[str, str] = {}  # of those that were taken
        self._trends: dict[str, tuple[np.ndarray, str]] = {}

    def fill(self, has_losses: bool) -> None:
        taker, given = self.taker, dict(self.draft.values)
        self.put("currency", CURRENCIES[taker.name], "the set's own money, of 2025")
        if not has_losses:
            self.put("loss_blocks", 0, "no corridor has a resistance")
        figures = taker.figures("parameters")
        for name, figure in figures.items():
            if SCALARS[name].kind == "boolean":
                self.put(name, convert(figure.values[0], SCALARS[name], Style()), figure.source)
            elif name != _EFFICIENCY:
                self._put_by_year(name, taker.values(figure, taker.years), figure.source)
        self._efficiency(figures[_EFFICIENCY], float(figures[_HHV].values[0]), given)
        self._storage()

    def put(self, name: str, value: Any, source: str) -> None:
        if name not in self.draft.values:
            self.draft.values[name] = value
            self.draft.places[name] = Place(f"{name}, from the set {self.taker.name}")
            self.sources[name] = source

    def _put_by_year(self, name: str, values: np.ndarray, source: str) -> None:
        first = int(values[0]) if SCALARS[name].kind == "integer" else float(values[0])
        self.put(name, first, source)
        # A stored plan gives its values back as they were, and must get their trends too.
        if SCALARS[name].trend and self.draft.values[name] == first and np.ptp(values):
            self._trends[name] = rounded(values / first), source

    def _efficiency(self, figure: Figure, set_hhv: float, given: dict[str, Any]) -> None:
        """A kilogram takes the same power, whatever heating value the case counts it by."""
        years = self.taker.years
        first, last = figure.at([years[0], years[-1]]) * self.draft.values[_HHV] / set_hhv
        self.put(_EFFICIENCY, float(rounded(first)[0]), figure.source)
        if _EFFICIENCY in given:
            self.put(_GAIN, 0.0, "the case's own efficiency holds in every year")
        gain = (last - first) * len(years) / max(len(years) - 1, 1)
        self.put(_GAIN, float(rounded(gain)[0]), figure.source)

    def _storage(self) -> None:
        """Storage is rented by the year, for the annuity that any other purchase would pay."""
        figures, rate = self.taker.figures("storage"), self.draft.values["discount_rate"]
        price, life, upkeep = (
            self.taker.values(figures[column], self.taker.years)
            for column in ("cost_per_kg", "life_years", "upkeep_share")
        )
        annuity = np.array([paid_share(rate, 1, years) for years in life])
        source = f"{figures['cost_per_kg'].source}, as an annuity with upkeep"
        self._put_by_year("storage_cost_per_kg_year", rounded(price * (annuity + upkeep)), source)

    def trend_rows(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With the set's trends, for the parameters that have none of the user's."""
        years, own = self.taker.years, {fold(name) for name in rows.name}
        self._trends = {name: trend for name, trend in self._trends.items() if name not in own}
        added: list[dict[str, object]] = [
            {"name": name, "year": year, "factor": factor, "source": self.cited(source)}
            for name, (factors, source) in self._trends.items()
            for year, factor in zip(years, factors, strict=True)
            if year in (years[0], years[-1]) or year % 5 == 0
        ]
        return with_rows(rows, added)

    def cited(self, source: str) -> str:
        return f"From the set {self.taker.name} ({source})"

    def noted(self, notes: pd.DataFrame) -> pd.DataFrame:
        """The parameters' notes, with the set's sources."""
        rows = []
        for name, source in self.sources.items():
            value, currency = self.draft.values[name], self.draft.values["currency"]
            path = value * self._trends[name][0] if name in self._trends else [value]
            self.taker.note("parameters", "", name, np.array(path, object), source)
            rows.append((name, SCALARS[name].unit_in(currency), self.cited(source)))
        own = notes[~notes.name.isin(self.sources)]
        return pd.concat([own, pd.DataFrame(rows, columns=["name", "unit", "source"])])
