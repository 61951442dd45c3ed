"""Read the yearly Intertie Schedule and Flow Report into each zone's scheduled trade."""

from pathlib import Path

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.ieso.reports import INTERTIES, Report, header_row, hourly_columns

# The report has one figure for New York, whose larger ties are at Niagara.
LANDS_AT = {
    **dict.fromkeys(("MANITOBA", "MANITOBA SK", "MINNESOTA"), "Northwest"),
    **dict.fromkeys(("PQ.D4Z", "PQ.H4Z"), "Northeast"),
    **dict.fromkeys(("PQ.AT", "PQ.B5D.B31L", "PQ.D5A", "PQ.H9A"), "Ottawa"),
    **dict.fromkeys(("PQ.P33C", "PQ.Q4C", "PQ.X2Y"), "Ottawa"),
    "NEW-YORK": "Niagara",
    "MICHIGAN": "West",
}
WAYS = {"Imp": "import", "Exp": "export"}


def read_interties(file: Path, rows: list[list[str]]) -> Report | None:
    """Its series are named like `West/import`."""
    top = header_row(rows)
    if not top or not WAYS.keys() <= set(rows[top]):
        return None
    names = {}
    for place, (tie, way) in enumerate(zip(rows[top - 1], rows[top], strict=False)):
        if way in WAYS and tie != "Total":
            if tie not in LANDS_AT:
                raise CaseError(
                    f"{file}, row {top}: the zone of the intertie '{tie}' is not known. Leave "
                    "this report out, and write the case's interties yourself."
                )
            names[place] = f"{LANDS_AT[tie]}/{WAYS[way]}"
    ties = hourly_columns(file, rows, top, names)
    return Report(file, INTERTIES, ties.T.groupby(level=0).sum(skipna=False).T) if names else None
