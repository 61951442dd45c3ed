"""A checked case: what is studied."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fcvplan.display import Card, figure
from fcvplan.errors import CaseError
from fcvplan.inputs.case.checks import DraftParameters, check_case
from fcvplan.inputs.case.defaults.fill import fill
from fcvplan.inputs.case.defaults.taking import TAKEN
from fcvplan.inputs.case.defaults.typed import TYPED
from fcvplan.inputs.case.parameters import Parameters
from fcvplan.inputs.case.schema import PARAMETERS, SPECS
from fcvplan.inputs.case.series import read_series
from fcvplan.inputs.case.suspects import (
    building,
    drivetrains,
    market,
    placeholders,
    scales,
    supply,
    timing,
    uptake,
)
from fcvplan.inputs.case.suspects.review import OVERRIDDEN, Objection, Review
from fcvplan.inputs.sheets.faults import Faults, Place, listing, suggest
from fcvplan.inputs.sheets.source import read_frame
from fcvplan.inputs.sheets.spec import Table

FRAMES = tuple(name for name in SPECS if name != PARAMETERS.name)
CAUTION = "Caution: "
# Each warns of one kind of suspect input. Their warnings are shown in this order.
_REVIEWS = (
    placeholders.review_placeholders,
    supply.review_trade,
    uptake.review_uptake,
    supply.review_grid,
    scales.review_units,
    scales.review_money,
    uptake.review_roads,
    timing.review_dates,
    timing.review_seasons,
    timing.review_rows_by_period,
    supply.review_fuels,
    building.review_building,
    drivetrains.review_drivetrains,
    market.review_market,
    scales.review_trends,
)


Series = Mapping[str, Path | pd.DataFrame]


class Typed(NamedTuple):
    """A case as the user gave it."""

    tables: dict[str, Table]
    draft: DraftParameters
    notes: pd.DataFrame  # of the parameters

    def copy(self) -> "Typed":
        return Typed(
            {n: table.copy() for n, table in self.tables.items()}, self.draft.copy(), self.notes
        )


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """The parameters and tables of a region. Make one with `load_case`.

    Every optional column is present. A blank number is NaN, and an absent table is empty.
    Change a case with its `with_` methods, as edits in place are not checked.
    """

    parameters: Parameters
    zones: pd.DataFrame
    periods: pd.DataFrame
    demand: pd.DataFrame
    generation: pd.DataFrame
    corridors: pd.DataFrame
    interties: pd.DataFrame
    prices: pd.DataFrame
    routes: pd.DataFrame
    vehicles: pd.DataFrame
    transition: pd.DataFrame
    trends: pd.DataFrame
    caveats: pd.DataFrame
    batteries: pd.DataFrame
    projects: pd.DataFrame
    drivetrains: pd.DataFrame
    charging: pd.DataFrame
    hydrogen_sources: pd.DataFrame
    hydrogen_demand: pd.DataFrame
    stations: pd.DataFrame
    policies: pd.DataFrame
    parameter_notes: pd.DataFrame  # name, unit, source
    # What a set of defaults gave: table, name, column, first and last value, and source.
    from_defaults: pd.DataFrame
    warnings: tuple[str, ...] = ()
    objections: tuple[Objection, ...] = ()
    # The warnings about the files as they were saved, which no later check could find again.
    _file_warnings: tuple[str, ...] = ()
    # For each kind of series that it has, the file, or the frame that `with_series` made.
    series_files: Series = field(default_factory=dict)
    _typed: Typed | None = None  # before a set of defaults filled it in

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()

    def _card(self) -> Card:
        par = self.parameters
        rows = {
            "Zones": listing(self.zones.zone, 4),
            "Periods": listing(self.periods.period, 4),
            "Technologies": listing(self.generation.technology.unique(), 4),
            "Vehicles": figure(self.zones.vehicles.sum()),
            "Hourly series": ", ".join(self.series_files) or "none",
            "Tables": ", ".join(name for name in FRAMES if len(getattr(self, name))),
        }
        title = f"Case of {par.first_year} to {par.last_year}, in {par.currency}"
        return Card(title, rows, (*self.cautions, *self.warnings))

    @property
    def cautions(self) -> tuple[str, ...]:
        """Each caveat once, as the line that a command prints and a plan's warnings keep."""
        texts = (" ".join(text.split()) for text in self.caveats["caveat"])
        return tuple(f"{CAUTION}{text}" for text in dict.fromkeys(texts) if text)

    def with_parameters(self, /, **changes: object) -> "Case":
        """A checked copy with other parameters, given as values or as text such as "8%"."""
        return self._changed(changes, {}, self.series_files)

    def with_tables(self, /, **frames: pd.DataFrame) -> "Case":
        """A checked copy with other tables. Faults give rows by position, from 0."""
        return self._changed({}, frames, self.series_files)

    def with_series(
        self,
        demand: pd.DataFrame | None = None,
        generation: pd.DataFrame | None = None,
        prices: pd.DataFrame | None = None,
        **options: object,
    ) -> "Case":
        """A checked copy with these hourly series and their means, as `import-hourly` makes it.

        Each frame has a time index. The options are that command's, such as `timezone` and `year`.
        A part year gives only the shape of the hours, unless `allow_part_years` is true.
        """
        from fcvplan.inputs.importers.hourly.frames import imported  # which needs this module

        given = {"demand": demand, "generation": generation, "prices": prices}
        frames = {kind: frame for kind, frame in given.items() if frame is not None}
        if not frames:
            raise CaseError("Give with_series a DataFrame of demand, generation or prices.")
        case, notes = imported(self, frames, options)
        kept = (*case._file_warnings, *notes)
        return replace(case, warnings=(*case.warnings, *notes), _file_warnings=kept)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table as it would be saved, `parameters` included."""
        values = pd.Series(asdict(self.parameters), name="value", dtype=object)
        rows = values.rename_axis("name").reset_index()
        parameters = rows.merge(self.parameter_notes, on="name", how="left")
        return {
            PARAMETERS.name: parameters.fillna({"unit": "", "source": ""}),
            **{name: getattr(self, name) for name in FRAMES},
        }

    def _changed(
        self, changes: Mapping[str, object], frames: Mapping[str, object], series: Series
    ) -> "Case":
        """A case with defaults is filled in afresh, as its years or its series may have changed."""
        faults, typed = Faults(), self._typed.copy() if self._typed else self._as_typed()
        for name, frame in frames.items():
            if name in FRAMES:
                spec = typed.tables[name].spec
                typed.tables[name] = read_frame(frame, spec, f"table {name}", faults)
            else:
                faults.add(Place(f"table {name}"), f"it is not known. {suggest(name, FRAMES)}")
        typed.draft.override(changes, faults)
        if not faults and bool(typed.draft.values.get("defaults")) != bool(self._typed):
            raise CaseError("To add or remove defaults, use load_case(path, parameters=...).")
        case = checked_case(typed, series, faults, "The changed case")
        kept = self._file_warnings
        return replace(case, warnings=kept + case.warnings, _file_warnings=kept)

    def _as_typed(self) -> Typed:
        tables = {n: Table(SPECS[n], f"table {n}", getattr(self, n)) for n in FRAMES}
        values = asdict(self.parameters)
        draft = DraftParameters(values, {name: Place(f"parameter {name}") for name in values})
        return Typed(tables, draft, self.parameter_notes)


def checked_case(typed: Typed, series: Series, faults: Faults, subject: object) -> Case:
    """The case that these tables make, or a CaseError with all the faults found so far too."""
    file_warnings, (tables, draft, notes) = tuple(faults.warnings), typed
    kept, taken = None, pd.DataFrame(columns=TAKEN)
    if tables["generation"].spec is TYPED["generation"]:
        kept = typed.copy()
        filled = fill(tables, draft, notes, read_series(series), faults, subject)
        tables, notes, taken = filled.tables, filled.notes, filled.taken
    check_case(tables, draft, faults)
    faults.raise_any(subject)
    parameters = Parameters(**draft.values)
    notes = notes[["name", "unit", "source"]].astype("str").reset_index(drop=True)
    notes.loc[notes["name"].isin(draft.overridden), "source"] = OVERRIDDEN
    sources = dict(zip(notes["name"], notes["source"], strict=True))
    review = Review(tables, parameters, draft.places, sources, faults)
    for warn in _REVIEWS:
        warn(review)
    return Case(
        parameters,
        **{name: tables[name].finished() for name in FRAMES},
        parameter_notes=notes,
        from_defaults=taken,
        warnings=tuple(faults.warnings),
        objections=tuple(review.objections),
        series_files=series,
        _file_warnings=file_warnings,
        _typed=kept,
    )
