"""Read the day-ahead Ontario Zonal Price, which replaced the HOEP."""

from pathlib import Path
from xml.etree import ElementTree

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.ieso.reports import PRICE, ZONAL, Report, hour_start, number

DOCUMENT = "DAHourlyOntarioZonalPrice"
GATHERED = ("date", "hour_ending", "price_mwh", "price_type")


def read_zonal_xml(file: Path, content: bytes) -> Report | None:
    """One day's report."""
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, LookupError, ValueError) as error:  # or its encoding is wrong
        raise CaseError(f"{file} is not whole XML ({error}). Download it again.") from None
    if root.get("docID") != DOCUMENT:
        return None
    day = root.findtext(".//{*}DeliveryDate", "").strip()
    hours = [
        (
            hour_start(day, hour.findtext("{*}PricingHour", "").strip(), f"{file}, entry {count}"),
            number(hour.findtext("{*}ZonalPrice", "").strip()),
        )
        for count, hour in enumerate(root.iterfind(".//{*}HourlyPriceComponents"), start=1)
    ]
    return _report(file, hours)


def read_zonal_csv(file: Path, rows: list[list[str]]) -> Report:
    """Many days' reports, gathered in one table."""
    hours = []
    for count, row in enumerate(rows[1:], start=2):
        if any(row):
            cells, place = dict(zip(rows[0], row, strict=False)), f"{file}, row {count}"
            day, hour, price, kind = (cells.get(name, "") for name in GATHERED)
            if kind != "DA-OZP":
                raise CaseError(f"{place}, column price_type: '{kind}' is not DA-OZP. Delete it.")
            hours.append((hour_start(day, hour, place), number(price)))
    return _report(file, hours)


def _report(file: Path, hours: list) -> Report:
    if not hours:
        raise CaseError(f"{file} has no hours. Download it again, or leave it out.")
    starts, prices = zip(*hours, strict=True)
    return Report(file, ZONAL, pd.DataFrame({PRICE: prices}, pd.DatetimeIndex(starts)))
