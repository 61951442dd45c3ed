"""Find the IESO's reports among files, folders and archives, and tell which kind each is."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from pathlib import Path

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.years import Finding
from fcvplan.inputs.importers.ieso.generators import read_generators
from fcvplan.inputs.importers.ieso.interties import read_interties
from fcvplan.inputs.importers.ieso.reports import (
    DEMAND,
    HOEP_ENDED,
    PRICES,
    TOTAL,
    Report,
    header_row,
    read_yearly,
)
from fcvplan.inputs.importers.ieso.zonal_prices import GATHERED, read_zonal_csv, read_zonal_xml
from fcvplan.storage import PathLike

PUBLISHED = ("PUB_DemandZonal", "PUB_PriceHOEP", "PUB_GenOutputCapabilityMonth", "PUB_IntertieSch")
IN_A_FOLDER = ("*.csv", "pub_genoutputcapabilitymonth*.zip", "pub_dahourlyontariozonalprice*.xml")
WANTED = (
    f"Give the IESO's {DEMAND}, {PRICES}, or its generator or intertie reports, "
    f"as it publishes them. {HOEP_ENDED}"
)


def read_reports(paths: Iterable[PathLike]) -> tuple[list[Report], list[Finding]]:
    """The reports in these files and folders, and why each other file in a folder is skipped."""
    named: dict[Path, bool] = {}
    for path in map(Path, paths):
        if path.is_dir():
            named = dict.fromkeys(_files_under(path, set()), False) | named
        elif path.is_file():
            named[path.resolve()] = True
        else:
            raise CaseError(f"{path} does not exist. Give IESO reports, or a folder of them.")
    reports, skipped = [], {}
    for path, by_name in sorted(named.items()):
        if not (by_name or any(fnmatch(path.name.lower(), form) for form in IN_A_FOLDER)):
            skipped[path] = "neither a CSV file nor named as a report, so read only if given itself"
            continue
        for file, content in _unpacked(path):
            found = _read(file, content, by_name)
            if isinstance(found, Report):
                reports.append(found)
            elif by_name or file.name.startswith(PUBLISHED):
                raise CaseError(f"{file} is {found}. {WANTED}")
            else:
                skipped[file] = found
    if not reports:
        causes = "".join(f"\n  - {file} is {why}." for file, why in list(skipped.items())[:8])
        raise CaseError(f"No report was found. {WANTED}{causes}")
    return reports, [
        {"report": file.name, "problem": why, "action": "skipped"} for file, why in skipped.items()
    ]


def _files_under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """At any depth, but for hidden ones. A link may lead back to a folder that was `seen`."""
    seen.add(folder.resolve())
    for path in folder.glob("[!.]*"):
        if not path.is_dir():
            yield path.resolve()
        elif path.resolve() not in seen:
            yield from _files_under(path, seen)


def _unpacked(path: Path) -> list[tuple[Path, bytes]]:
    if path.suffix.lower() != ".zip":
        return [(path, path.read_bytes())]
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not name.endswith("/")]
            return [(path / n, archive.read(n)) for n in names if not Path(n).name.startswith(".")]
    except PermissionError:
        raise
    except Exception as error:  # each method of compression has errors of its own
        raise CaseError(f"{path} cannot be unpacked ({error}). Download it again.") from None


def _read(file: Path, content: bytes, by_name: bool) -> Report | str:
    """The report, or else what the file is."""
    unknown = "not a known report, as it has no header of one that is read"
    if file.suffix.lower() == ".xml":
        return read_zonal_xml(file, content) or unknown
    stream = io.StringIO(content.decode("utf-8-sig", errors="replace"), newline="")
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(stream)]
    except csv.Error:
        return unknown
    if rows and set(GATHERED) <= set(rows[0]):
        gathered = "a table of zonal prices, which is read only if given itself"
        return read_zonal_csv(file, rows) if by_name else gathered
    if (top := header_row(rows)) is not None and {TOTAL, "Market Demand"} <= set(rows[top]):
        unknown = "a report of Ontario's total demand, with no zones; PUB_DemandZonal has those"
    report = read_yearly(file, rows) or read_generators(file, rows) or read_interties(file, rows)
    return report or unknown
