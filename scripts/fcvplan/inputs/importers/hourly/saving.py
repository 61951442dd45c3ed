"""Write an import into its case, or into a new case that is based on it: all of it or none."""

import os
import shutil
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from fcvplan.errors import ConfigError
from fcvplan.inputs.case.files import BASED_ON, layers
from fcvplan.inputs.case.series import read_series, series_files, series_folder
from fcvplan.inputs.importers.hourly.edits import save_workbook
from fcvplan.inputs.importers.hourly.importer import Import
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.names import listing
from fcvplan.storage import replacing, write_csv, write_parquet, write_text

FINDINGS = "findings.csv"


def save(imported: Import, out: Path | None, overwrite: bool) -> tuple[list[Path], list[str]]:
    """The files that were written, and what the case lost."""
    case, written = imported.target.path, []
    folder, stored = series_folder(out or case), series_files(case)
    replaced = [
        f"{edit.raw.origin}, rows {listing(edit.replaced, 6)}"
        for edit in imported.edits.values()
        if edit.replaced
    ]
    series = dict(imported.series)
    for kind, old in read_series({k: file for k, file in stored.items() if k in series}).items():
        series[kind], lost = _joined(old, series[kind])
        replaced += [f"{stored[kind]}, the hours of {listing(lost)}"] if lost else []
    if out is None and replaced and not overwrite:
        lines = "".join(f"\n  - {what}" for what in replaced)
        raise ConfigError(
            f"Nothing was written, as the import would replace:{lines}\n"
            "Add --overwrite, or --out DIR to make a new case that is based on this one."
        )
    if out is not None and out.exists() and (out.is_file() or any(out.iterdir())):
        raise ConfigError(f"{out} is already there. Name a new folder, or import into that case.")
    # No file takes its place until all of them are written.
    with ExitStack() as drafts:

        def draft(path: Path) -> Path:
            written.append(path)
            return drafts.enter_context(replacing(path))

        own = {} if out else layers(case, None, Faults())[0]
        book = next((source.path for source in own.values() if source.sheet), None)
        sheets = {}
        for kind, edit in imported.edits.items():
            source = own.get(kind)
            if book and (source is None or source.sheet):
                sheets[source.sheet if source and source.sheet else kind] = edit
            else:
                write_text(
                    edit.text(), draft(source.path if source else (out or case) / f"{kind}.csv")
                )
        if book and sheets:
            save_workbook(book, sheets, draft(book))
        if out:
            base = Path(os.path.relpath(case.resolve(), out.resolve())).as_posix()
            write_csv(pd.DataFrame({"case": [base]}), draft(out / f"{BASED_ON.name}.csv"))
            for kind, file in stored.items():
                if kind not in series:
                    shutil.copyfile(file, draft(folder / file.name))
        for kind, hours in series.items():
            write_parquet(hours.reset_index(), draft(folder / f"{kind}.parquet"))
        write_csv(_with_earlier(imported.findings, folder / FINDINGS), draft(folder / FINDINGS))
    return written, [] if out else replaced


def _joined(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, list[int]]:
    """Other years and other columns stay. Also gives the years whose readings are replaced."""
    covered, shared = old.index.year.isin(new.index.year), old.columns.intersection(new.columns)
    lost = sorted(set(old.loc[covered, shared].dropna(how="all").index.year))
    old.loc[covered, shared] = float("nan")
    old = old[~covered | old.notna().any(axis=1).to_numpy()]
    # An hour that daylight saving repeats is told from its twin by its turn.
    new, old = (t.set_index(t.groupby(level=0).cumcount(), append=True) for t in (new, old))
    return new.combine_first(old).sort_index().droplevel(1), lost


def _with_earlier(findings: pd.DataFrame, file: Path) -> pd.DataFrame:
    """Earlier imports' series may still be in the case, so their findings stay."""
    if not file.is_file():
        return findings
    try:
        earlier = pd.read_csv(file, dtype=str, keep_default_na=False)
    except ValueError:
        raise ConfigError(f"{file} is not a list of findings. Move it away.") from None
    return pd.concat([earlier, findings.astype("string").fillna("")]).drop_duplicates()
