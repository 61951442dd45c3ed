"""A case's parameters while they are being checked, each with the place that set it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fcvplan.inputs.case.schema import PARAMETERS
from fcvplan.inputs.sheets.cells import BadCell, convert
from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.names import suggest
from fcvplan.inputs.sheets.numbers import Style

MAX_YEARS = 200


@dataclass
class DraftParameters:
    values: dict[str, Any]  # a faulty or missing parameter is absent
    places: dict[str, Place]
    overridden: set[str] = field(default_factory=set)

    @classmethod
    def from_table(cls, table: Table) -> "DraftParameters":
        rows = list(table.frame[["name", "value"]].itertuples())
        places = {name: table.place(row, f"value ({name})") for row, name, _ in rows}
        return cls({name: value for _, name, value in rows}, places)

    def has(self, *names: str) -> bool:
        return all(name in self.values for name in names)

    @property
    def years(self) -> range:
        """The horizon, which is empty if it is faulty."""
        if not self.has("first_year", "last_year"):
            return range(0)
        years = range(self.values["first_year"], self.values["last_year"] + 1)
        return years if len(years) <= MAX_YEARS else range(0)

    def override(self, changes: Mapping[str, object], faults: Faults) -> None:
        for name, given in changes.items():
            place = Place(f"parameter override {name}")
            rule = PARAMETERS.value_named(str(name))
            if rule is None:
                hint = suggest(str(name), (rule.name for rule in PARAMETERS.values))
                faults.add(place, f"there is no such parameter. {hint}")
                continue
            self.values.pop(rule.name, None)
            self.places[rule.name] = place
            self.overridden.add(rule.name)
            try:
                value = convert("" if given is None else given, rule, Style(point_expected=True))
            except BadCell as bad:
                faults.add(place, str(bad))
                continue
            if value is not None:  # a blank restores the default
                self.values[rule.name] = value

    def check(self, faults: Faults) -> None:
        """Check the parameters against each other."""
        values = self.values
        if self.has("first_year", "last_year") and not self.years:
            faults.add(
                self._blame("last_year", "first_year"),
                f"first_year is {values['first_year']} and last_year is {values['last_year']}. "
                f"They must be in order, and span no more than the limit of {MAX_YEARS} years.",
            )
        if self.has("plant_efficiency", "plant_efficiency_gain"):
            final = values["plant_efficiency"] + values["plant_efficiency_gain"]
            if not 1e-9 < final <= 1 + 1e-9:
                faults.add(
                    self._blame("plant_efficiency_gain", "plant_efficiency"),
                    f"plant_efficiency and plant_efficiency_gain add up to {final:.6g}. "
                    "Keep their sum above 0 and at most 1.",
                )
        low, high = "route_min_t_per_day", "route_max_t_per_day"
        if self.has(low, high) and values[low] > values[high]:
            message = (
                f"{low}, {values[low]:g}, is above {high}, {values[high]:g}. Swap or mend them."
            )
            faults.add(self._blame(low, high), message)
        if (rate := values.get("discount_rate", 0)) > 0.3:
            message = f"it means {rate:.0%} a year. For {rate:g}%, write {rate / 100:g}."
            faults.warn(self.places["discount_rate"], message)

    def _blame(self, *names: str) -> Place:
        """Of parameters that disagree, an override is the likelier slip."""
        return self.places[max(names, key=lambda name: name in self.overridden)]
