"""A case's optional `based_on` table, which names the case that lends it the tables it lacks."""

import os
from collections.abc import Sequence
from pathlib import Path

from fcvplan.errors import CaseError
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.source import Source, read_source
from fcvplan.inputs.sheets.spec import Column, TableSpec

BASED_ON = TableSpec("based_on", (Column("case", "text"),))
# These describe the base's own results, so they would be false of a case that changes it.
NOT_LENT = ("published", "fitted")


def base_of(source: Source, chain: Sequence[Path]) -> Path:
    """The base that `source` names. `chain` has the cases so far, its own the last."""
    faults = Faults()
    table = read_source(source, BASED_ON, faults)
    for row in table.frame.index[1:]:
        faults.add(table.place(row, "case"), "a case has only one base. Delete this row.")
    faults.raise_any(chain[0])

    place, folder = table.place(table.frame.index[0], "case"), source.path.parent
    base = _shortened(folder / table.frame["case"].iloc[0].strip().replace("\\", "/"))
    if not os.path.exists(base):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise CaseError(
            f"{chain[0]}: {place}: the base {base} does not exist. "
            f"Give the path of a case, as seen from {folder}."
        )
    if any(base.samefile(case) for case in chain):
        circle = " -> ".join(map(str, [*chain, base]))
        raise CaseError(
            f"{chain[0]}: {place}: the bases go round in a circle ({circle}). "
            "Name a base that is not based on this case."
        )
    return base


def _shortened(path: Path) -> Path:
    """Without `..`, unless a symbolic link gives that another meaning."""
    short = Path(os.path.normpath(path))
    return short if os.path.realpath(short) == os.path.realpath(path) else path
