"""Work out all that an import changes in a case, and then write all of it or none."""

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.case import Series
from fcvplan.inputs.case.defaults.levels import MOST_SHARE
from fcvplan.inputs.case.defaults.typed import TYPED
from fcvplan.inputs.case.files import BASED_ON, layers
from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.case.series import (
    KINDS,
    TIME,
    read_series,
    series_files,
    series_folder,
    with_turns,
)
from fcvplan.inputs.importers.hourly.options import NeedsOptions
from fcvplan.inputs.importers.hourly.rows import (
    Edit,
    Rows,
    battery_rows,
    edit_of,
    edited_workbook,
    make_rows,
)
from fcvplan.inputs.importers.hourly.target import Target
from fcvplan.inputs.importers.hourly.years import Year, findings_table, hours_of, period_means
from fcvplan.inputs.sheets.faults import Faults, listing
from fcvplan.inputs.sheets.source import Source, read_source
from fcvplan.storage import csv_bytes, is_taken, next_backup, parquet_bytes

HOURS_TOLERANCE = 0.05  # between a period's stated hours and those that its calendar holds

LEAST_PEAK = 0.15  # of its rating, for a generator's series in MW

FINDINGS = "findings.csv"


@dataclass(frozen=True, eq=False)
class Changes:
    target: Target
    edits: dict[str, Edit]
    series: dict[str, pd.DataFrame]  # by their time
    findings: pd.DataFrame
    notes: list[str]
    keeps_hours: bool = True  # those of other years and series, in each kind that it has


def shapes_of(target: Target, years: Sequence[Year]) -> Changes:
    """These hours in place of the case's own, whose tables go on giving the levels."""
    findings = findings_table(finding for year in years for finding in year.findings)
    return Changes(target, {}, series_of(years, target), findings, [], keeps_hours=False)


def series_of(years: Sequence[Year], target: Target) -> dict[str, pd.DataFrame]:
    return {
        kind: _trimmed(pd.concat(own)).rename_axis(TIME)
        for kind in KINDS
        if (own := [_as_shares(year, target) for year in years if year.kind == kind])
    }


def _as_shares(year: Year, target: Target) -> pd.DataFrame:
    """The series of a generator that has a rating is kept as a share of that."""
    readings = year.readings.copy()
    for name, peak in readings.max().items() if year.kind == "generation" else ():
        if (rating := target.rating(name, year.year)) is None or not peak > MOST_SHARE:
            continue
        if not LEAST_PEAK * rating <= peak <= MOST_SHARE * rating:
            raise NeedsOptions(
                f"{year.report}: {name} peaks at {peak:,.4g} MW, and its nameplate_mw is "
                f"{rating:,g}.",
                "Mend that rating, or scale the series to shares from 0 to 1. Per cent needs 0.01.",
                {"scale": "NUMBER"},
            )
        readings[name] /= rating
    return readings


def plan_import(
    target: Target,
    years: Sequence[Year],
    *,
    allow_part_years: bool = False,
    co2: Mapping[str, float] | None = None,
    other_means: pd.DataFrame | None = None,
    batteries: pd.DataFrame | None = None,
) -> Changes:
    """`other_means` are written like the years' own, and have no series."""
    made = rows_of(target, years, allow_part_years, co2 or {}, other_means)
    if batteries is not None and len(batteries):
        made.append(battery_rows(batteries, target))
    edits = {rows.kind: edit_of(rows) for rows in made}
    notes, series = [note for rows in made for note in rows.notes], series_of(years, target)
    notes += _uneven_periods(years[0], target) + _checked(target, edits, series)
    findings = findings_table(finding for year in years for finding in year.findings)
    return Changes(target, edits, series, findings, notes)


def rows_of(
    target: Target,
    years: Sequence[Year],
    allow_part_years: bool,
    co2: Mapping[str, float],
    other_means: pd.DataFrame | None = None,
) -> list[Rows]:
    for technology, rate in co2.items():
        if not (math.isfinite(rate) and 0 <= rate <= 10):
            raise ConfigError(f"The CO2 of {technology} is {rate:g}. Give 0 to 10 tonnes a MWh.")
    for year in years:
        _check_shapes(year, target)
    means = pd.concat([period_means(years, target.periods, allow_part_years), other_means])
    _check_demand(means[means.kind == "demand"], target)
    shapes = {name for year in years for name in year.shapes}
    return [make_rows(kind, rows, target, co2, shapes) for kind, rows in means.groupby("kind")]


def _check_shapes(year: Year, target: Target) -> None:
    """A column that several series share cannot give the level of each, unless it is a share."""
    for name in sorted(name for name in year.shapes if not target.needs_rows(year.kind, name)):
        if year.kind == "demand":
            raise CaseError(
                f"{year.report}: one column gives the hours of several zones, but the case has no "
                f"level of demand for {name}. Add its row to the table demand, or give it a column "
                "of its own."
            )
        if year.readings[name].max() > MOST_SHARE:
            raise CaseError(
                f"{year.report}: one column in MW gives the hours of several generators, so the "
                f"capacity factor of {name} is not known. Give it a column of its own, or add "
                "--scale with 1 divided by their total nameplate_mw."
            )
        year.shapes.remove(name)  # its mean is its level, so it must cover the whole year


def _check_demand(means: pd.DataFrame, target: Target) -> None:
    for row in means[means["mean"] < 0].itertuples():
        raise CaseError(
            f"The demand of {row.name} averages {row.mean:g} MW in {row.period} of {row.year}, and "
            "a case takes none below zero. Give its generation as a series of its own."
        )
    known = {*means.name, *target.tables["demand"].zone}
    if len(means) and (bare := [zone for zone in target.zones if zone not in known]):
        raise CaseError(
            f"Neither the demand's file nor the case has any demand for {listing(bare)}. "
            "Add a column for each, with zeros where there is none."
        )


def _trimmed(hours: pd.DataFrame) -> pd.DataFrame:
    """Without the empty hours at each end of a year."""
    held = hours.notna().any(axis=1)
    begun = held.groupby(held.index.year).cummax().to_numpy()
    unfinished = held[::-1].groupby(held.index.year[::-1]).cummax().to_numpy()[::-1]
    return hours[begun & unfinished]


def _uneven_periods(year: Year, target: Target) -> list[str]:
    notes, periods = [], target.periods
    stated = periods.hours_per_day * periods.days_per_year
    for (period, covered), hours in zip(hours_of(year, periods).items(), stated, strict=True):
        held = covered.mean() * HOURS_PER_YEAR
        if abs(held - hours) > HOURS_TOLERANCE * hours:
            notes.append(
                f"Warning: the period {period} has {hours:,.0f} hours a year, but its months, days "
                f"and hours take in {held:,.0f}, and the means are of those. A blank means all."
            )
    return notes


def _checked(
    target: Target, edits: Mapping[str, Edit], series: Mapping[str, pd.DataFrame]
) -> list[str]:
    """Refuse to spoil a sound case. One that is still being written may keep its faults."""
    with TemporaryDirectory() as folder:
        drafts, faults = {kind: Path(folder, f"{kind}.csv") for kind in edits}, Faults()
        for kind, draft in drafts.items():
            draft.write_bytes(edits[kind].csv())
            read_source(Source(draft, draft.name), target.specs[kind], faults)
        faults.raise_any("Nothing was written. With the means, the case")
        tables = {**target.replacements, **drafts}
        try:
            series = with_stored(series, series_files(target.path) if target.specs is TYPED else {})
            load_case(target.path, parameters=target.overrides, tables=tables, series=series)
        except CaseError as error:
            message = str(error).replace(str(Path(folder, "_"))[:-1], "")
        else:
            return []
    try:
        load_case(target.path, parameters=target.overrides, tables=target.replacements)
    except CaseError:
        return [f"Warning: the case is not complete yet. {message}"]
    raise CaseError(f"Nothing was written. With the means, {message}")


def files_of(
    imported: Changes, out: Path | None, overwrite: bool
) -> tuple[dict[Path, bytes], list[str]]:
    """The files to write, with the findings last; and what the case would lose."""
    case = imported.target.path
    folder, stored = series_folder(out or case), series_files(case)
    replaced = [
        f"{edit.raw.origin}, rows {listing(edit.replaced, 6)}"
        for edit in imported.edits.values()
        if edit.replaced
    ]
    series = dict(imported.series)
    for kind in (kind for kind in stored if kind in series):
        try:
            old = read_series({kind: stored[kind]})[kind]
        except CaseError:
            replaced.append(f"{stored[kind]}, which cannot be read as hourly series")
            continue
        lost = sorted(set(old.index.year))
        if imported.keeps_hours:
            series[kind], lost = joined(old, series[kind])
        replaced += [f"{stored[kind]}, the hours of {listing(lost)}"] if lost else []
    if out is None and replaced and not overwrite:
        lines = "".join(f"\n  - {what}" for what in replaced)
        raise NeedsOptions(
            f"Nothing was written, as the import would replace:{lines}\n",
            "Add --overwrite, or --out DIR to make a new case that is based on this one.",
            {"overwrite": True},
        )
    if out is not None and is_taken(out):
        advice, free = "Name a new folder.", next_backup(out.parent, f"{out.name}-")
        raise NeedsOptions(f"{out} is already there.", advice, {"out": free})
    files = _tables(imported, out)
    if out:
        base = Path(os.path.relpath(case.resolve(), out.resolve())).as_posix()
        files[out / f"{BASED_ON.name}.csv"] = csv_bytes(pd.DataFrame({"case": [base]}))
    # A case that has series of its own takes none from its base, so it needs the other kinds too.
    files |= {folder / f.name: f.read_bytes() for f in stored.values() if f.parent != folder}
    files |= {folder / f"{k}.parquet": parquet_bytes(h.reset_index()) for k, h in series.items()}
    files[folder / FINDINGS] = csv_bytes(_with_earlier(imported.findings, folder / FINDINGS))
    return files, [] if out else replaced


def _tables(imported: Changes, out: Path | None) -> dict[Path, bytes]:
    """Each table goes where the case keeps it. A new one joins the case's workbook, if any."""
    case, files, sheets = imported.target.path, {}, {}
    own = {} if out else layers(case, None, Faults())[0]
    book = next((source.path for source in own.values() if source.sheet), None)
    for kind, edit in imported.edits.items():
        if not edit.cells and imported.target.specs is TYPED:
            continue
        source = own.get(kind)
        if book and (source is None or source.sheet):
            sheets[source.sheet if source and source.sheet else kind] = edit
        elif source or not is_taken(path := (out or case) / f"{kind}.csv"):
            files[source.path if source else path] = edit.csv()
        else:
            raise CaseError(f"{path} is not the case's table {kind}. Move it away.")
    return files | ({book: edited_workbook(book, sheets)} if book and sheets else {})


def joined(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, list[int]]:
    """Other years and other columns stay. Also gives the years whose readings are replaced."""
    covered, shared = old.index.year.isin(new.index.year), old.columns.intersection(new.columns)
    lost = sorted(set(old.loc[covered, shared].dropna(how="all").index.year))
    old.loc[covered, shared] = float("nan")
    old = old[~covered | old.notna().any(axis=1).to_numpy()]
    return with_turns(new).combine_first(with_turns(old)).sort_index().droplevel(1), lost


def with_stored(series: Mapping[str, pd.DataFrame], stored: Series) -> dict[str, pd.DataFrame]:
    """Each kind of new series, joined to those that the case has of that kind."""
    old = read_series({kind: file for kind, file in stored.items() if kind in series})
    return {kind: joined(old[kind], new)[0] if kind in old else new for kind, new in series.items()}


def _with_earlier(findings: pd.DataFrame, file: Path) -> pd.DataFrame:
    """Earlier imports' series may still be in the case, so their findings stay."""
    if not is_taken(file):
        return findings
    with suppress(ValueError):
        earlier = pd.read_csv(file, dtype=str, keep_default_na=False)
        if list(earlier) == list(findings):
            return pd.concat([earlier, findings.astype("string").fillna("")]).drop_duplicates()
    raise CaseError(f"{file} is not an import's list of findings. Move it away.")
