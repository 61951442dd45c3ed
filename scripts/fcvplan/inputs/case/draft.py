"""A case before it is checked: its parameters with their overrides, and its names spelt one way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fcvplan.inputs.case.parameters import SCALARS, TRENDED
from fcvplan.inputs.case.schema import DECLARATIONS, PARAMETERS
from fcvplan.inputs.sheets.cells import BadCell, Style, convert, quoted
from fcvplan.inputs.sheets.faults import SHOWN_PER_KIND, Faults, Place
from fcvplan.inputs.sheets.names import fold, identifier, listing, suggest
from fcvplan.inputs.sheets.spec import Table

MAX_YEARS = 200

LEAST_FACTOR = 0.001  # of a physical figure, which the model may divide by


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


def resolve_names(tables: Mapping[str, Table], draft: DraftParameters, faults: Faults) -> None:
    for table in tables.values():
        for column in DECLARATIONS[table.spec.name] if not table.spec.values else ():
            if column.kind == "name":
                home, defining = column.defined_in or (table.spec.name, column.name)
                _respell(table, column.name, tables[home], defining, faults)
    _resolve_curve(tables["transition"], draft, faults)


def _spellings(table: Table, column: str) -> dict[str, str]:
    """Each name's first spelling."""
    spellings: dict[str, str] = {}
    for name in table.frame[column].dropna().unique():
        spellings.setdefault(fold(name), name)
    return spellings


def _respell(table: Table, column: str, home: Table, defining: str, faults: Faults) -> None:
    known = _spellings(home, defining)
    typed = table.frame[column]
    proper = {name: name and known.get(fold(name)) for name in typed.dropna().unique()}
    if all(name == spelling for name, spelling in proper.items()):
        return
    table.frame = table.frame.assign(**{column: typed.map(proper).astype("str")})
    unknown = typed[typed.notna() & table.frame[column].isna()]
    if unknown.empty:
        return
    table.spoilt.add(column)
    if not home.is_sound(defining):
        return  # the name may be on a row that could not be read
    for count, (row, name) in enumerate(unknown.items()):
        hint = _hint(name, list(known.values())) if count < SHOWN_PER_KIND else ""
        if any(c.name == column and c.optional for c in table.spec.columns):
            hint += f" A row is for one {column}, or for all if this is blank."
        message = f"unknown {defining} '{name}', which is not in {home.origin}. {hint}"
        faults.add(table.place(row, column), message, "unknown")


def _hint(name: str, known: list[str]) -> str:
    for other in known:
        if name.isdigit() and other.lstrip("0") == name.lstrip("0"):
            return f"Did you mean '{other}'? Format such cells as text to keep their zeros."
    return suggest(name, known)


def _resolve_curve(transition: Table, draft: DraftParameters, faults: Faults) -> None:
    if not draft.has("transition_curve"):
        return
    name, known = draft.values["transition_curve"], _spellings(transition, "curve")
    if fold(name) in known:
        draft.values["transition_curve"] = known[fold(name)]
    elif transition.is_sound("curve"):
        message = f"the transition table has no curve '{name}'. "
        faults.add(draft.places["transition_curve"], message + suggest(name, known.values()))


def check_trends(trends: Table, faults: Faults) -> None:
    rows = trends.frame[["name", "year", "factor"]].dropna(subset="name")
    known = {identifier(name): name for name in TRENDED}
    first: dict[tuple[str, float], tuple[int, str]] = {}
    for row, typed, year, factor in rows.itertuples():
        name = known.get(identifier(typed))
        if name is None:
            faults.add(trends.place(row, "name"), _why_not(typed), "trend")
            continue
        if factor < LEAST_FACTOR and not SCALARS[name].is_money:
            message = f"{name} cannot fall to nothing. Give a factor of {LEAST_FACTOR} or more."
            faults.add(trends.place(row, "factor"), message, "trend")
        first_row, spelling = first.setdefault((name, year), (row, fold(typed)))
        if spelling != fold(typed):  # the reader has reported those that are spelt alike
            message = f"duplicate of row {first_row} ({name} in {year:g}). Keep one of them."
            faults.add(trends.place(row), message, "duplicate")
        if name != typed:
            trends.frame.loc[row, "name"] = name


def _why_not(name: str) -> str:
    if PARAMETERS.value_named(name):
        return f"{quoted(name)} cannot follow a trend. These can: {listing(TRENDED, len(TRENDED))}."
    return f"{quoted(name)} is not a parameter that can follow a trend. {suggest(name, TRENDED)}"
