"""The paper's Tables 1 to 4 in its own rows, columns and units, with its figures beside ours."""

from collections.abc import Mapping

import pandas as pd

from fcvplan.analyses.validation.published import (
    DETERMINISTIC,
    INDICES,
    ROBUST_TABLES,
    SWEEP,
    our_row,
)
from fcvplan.inputs.prepare.uncertain import UNCERTAIN, label

PAPER_TABLES = {
    f"paper_table_{n}": name for n, name in enumerate((SWEEP, INDICES, *ROBUST_TABLES), 1)
}
_SHARES = ("violation_probability", "change", "penetration")  # which the paper gives in per cent
_ROBUST = ("violation_probability", "objective", "change", "penetration", "vehicles")


def paper_tables(
    comparison: pd.DataFrame, tables: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """A table that the case does not publish has no rows."""
    laid_out = {}
    for name, table in PAPER_TABLES.items():
        cells = comparison[comparison["table"] == table]
        if table == INDICES:
            rows = _paired(cells, ("rank", "adi")).sort_values("paper_rank", kind="stable")
            rows = rows.astype({"paper_rank": "Int64", "rank": "Int64"})
            rows.insert(2, "label", rows.index.map(_label))
            laid_out[name] = rows.assign(parameter=rows.index).reset_index(drop=True)
            continue
        rows = _paired(cells, ("penetration",) if table == SWEEP else _ROBUST)
        rows["status"] = [
            our_row(tables, table, row).get("status", "not run") for row in rows.index
        ]
        key = "urban_co2_cost_per_t" if table == SWEEP else "budget"
        rows.insert(0, key, pd.to_numeric(rows.index, errors="coerce").astype(float))
        if table != SWEEP:
            rows.insert(0, "model", ["DM" if row == DETERMINISTIC else "RM" for row in rows.index])
        laid_out[name] = rows.sort_values(key, na_position="first", ignore_index=True)
    return laid_out


def _label(parameter: str) -> str:
    """A paper may rank an input that this model lacks."""
    return label(parameter) if parameter.partition(".")[0] in UNCERTAIN else parameter


def _paired(cells: pd.DataFrame, quantities: tuple[str, ...]) -> pd.DataFrame:
    """Each quantity as published and as ours. `fitted` names the columns that the fit read."""
    cells = cells[cells["quantity"].isin(quantities)]
    rows, names = pd.DataFrame(index=cells["row"].unique()), {}
    for quantity in quantities:
        own, factor = cells[cells["quantity"] == quantity].set_index("row"), 1
        name = names[quantity] = quantity
        if quantity in _SHARES:
            name = names[quantity] = f"{quantity}_percent"
            factor = 100
        # So that 0.0295 becomes 2.95, as it is printed, and not 2.9499999999999997.
        published = (factor * own["published"]).map(lambda value: float(f"{value:.15g}"))
        rows[f"paper_{name}"], rows[name] = published.astype(float), factor * own["ours"]
    fitted = cells[cells["fitted"]]
    rows["fitted"] = [
        " ".join(fitted["quantity"][fitted["row"] == row].map(names)) for row in rows.index
    ]
    return rows
