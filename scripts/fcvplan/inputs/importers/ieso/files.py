"""Find the IESO's reports among files, folders and archives, and tell which kind each is."""

import csv
import io
import zipfile
from collections.abc import Iterable
from pathlib import Path

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.ieso.generators import read_generators
from fcvplan.inputs.importers.ieso.interties import read_interties
from fcvplan.inputs.importers.ieso.reports import DEMAND, HOEP_ENDED, PRICES, Report, read_yearly
from fcvplan.inputs.importers.ieso.zonal_prices import read_zonal_csv, read_zonal_xml
from fcvplan.storage import PathLike

PUBLISHED = ("PUB_DemandZonal", "PUB_PriceHOEP", "PUB_GenOutputCapabilityMonth", "PUB_IntertieSch")
IN_A_FOLDER = (
    *("[!.]*.[cC][sS][vV]", "PUB_GenOutputCapabilityMonth*.zip"),
    "PUB_DAHourlyOntarioZonalPrice*.xml",
)
WANTED = (
    f"Give the IESO's {DEMAND}, {PRICES}, or its generator or intertie reports, "
    f"as it publishes them. {HOEP_ENDED}"
)


def read_reports(paths: Iterable[PathLike]) -> tuple[list[Report], list[Path]]:
    """The reports in these files and folders, and the folders' other CSV files."""
    named: dict[Path, bool] = {}
    for path in map(Path, paths):
        if path.is_dir():
            for file in sorted(file for pattern in IN_A_FOLDER for file in path.glob(pattern)):
                named.setdefault(file.resolve(), False)
        elif path.is_file():
            named[path.resolve()] = True
        else:
            raise CaseError(f"{path} does not exist. Give IESO reports, or a folder of them.")
    reports, others = [], []
    for path, by_name in named.items():
        for file, content in _unpacked(path):
            if report := _read(file, content, by_name):
                reports.append(report)
            elif by_name or file.name.startswith(PUBLISHED):
                raise CaseError(f"{file} has no header of a report that is read. {WANTED}")
            else:
                others.append(file)
    if not reports:
        raise CaseError(f"No report was found. {WANTED}")
    return reports, others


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


def _read(file: Path, content: bytes, by_name: bool) -> Report | None:
    if file.suffix.lower() == ".xml":
        return read_zonal_xml(file, content)
    stream = io.StringIO(content.decode("utf-8-sig", errors="replace"), newline="")
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(stream)]
    except csv.Error:
        return None
    report = read_yearly(file, rows) or read_generators(file, rows) or read_interties(file, rows)
    return report or (read_zonal_csv(file, rows) if by_name else None)
