"""A plan, and its folder on disk."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fcvplan.errors import FcvplanError
from fcvplan.storage import (
    FORMAT_VERSION,
    PathLike,
    read_json,
    read_tables,
    write_json,
    write_tables,
)

Tables = dict[str, pd.DataFrame]

SUMMARY = "summary.json"


@dataclass(frozen=True)
class Plan:
    """`summary` holds the status, objective, gap and headline figures; `tables` the detail."""

    summary: dict[str, Any]
    tables: Tables

    def write(self, folder: PathLike) -> None:
        """Write the tables as Parquet and CSV, and `summary.json`, which marks a whole plan."""
        summary = Path(folder, SUMMARY)
        taken = [name for name in self.tables if _is_foreign(Path(folder, f"{name}.csv"))]
        if taken:
            raise FcvplanError(
                f"{Path(folder, taken[0])}.csv is not part of a plan and would be overwritten. "
                "Choose another folder."
            )
        summary.unlink(missing_ok=True)
        write_tables(self.tables, folder)
        write_json(self.summary, summary)


def read_summary(folder: PathLike) -> dict[str, Any]:
    if not Path(folder, SUMMARY).is_file():
        raise FcvplanError(f"{folder} has no {SUMMARY}, so it does not hold a whole plan.")
    summary: dict[str, Any] = read_json(Path(folder, SUMMARY))
    if summary.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise FcvplanError(f"{folder} was written by a later fcvplan. Upgrade to read it.")
    return summary


def charges_generation(summary: dict[str, Any]) -> bool:
    return bool(summary["generation_co2_cost_per_t"])


def read_plan(folder: PathLike) -> Plan:
    """Read a plan that `Plan.write`, `fcvplan solve` or the workflow stored."""
    return Plan(read_summary(folder), read_tables(folder))


def _is_foreign(csv: Path) -> bool:
    """A plan's CSV files each have a Parquet twin; a case's `routes.csv` does not."""
    return csv.exists() and not csv.with_suffix(".parquet").exists()
