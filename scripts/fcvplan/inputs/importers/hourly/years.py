"""A year of hourly readings, with what was found wrong in it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.inputs.sheets.names import listing

KEPT, LEFT_OUT = "kept", "left out"
FINDING_COLUMNS = (
    *("report", "year", "first_date", "first_hour", "last_date", "last_hour"),
    *("hours", "problem", "action"),
)
Finding = dict[str, Any]


@dataclass(eq=False)
class Year:
    """Readings for every hour of a year, by the local clock. NaN marks those that are not used."""

    kind: str  # the table that its means are for
    report: str  # what messages call the file
    origin: str  # what a row's source calls it
    year: int
    readings: pd.DataFrame
    given: pd.Series  # whether each hour has a row
    findings: list[Finding] = field(default_factory=list)
    mend: str = ""  # for missing hours, where asking for them would be poor advice

    @property
    def spans_the_year(self) -> bool:
        return bool(self.given.iloc[:24].any() and self.given.iloc[-24:].any())

    def note(self, hours: pd.Series | np.ndarray, problem: str, action: str) -> None:
        """Record one finding for each unbroken run of the marked hours."""
        edges = np.flatnonzero(np.diff(np.asarray(hours, bool), prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            first, last = self.readings.index[[start, stop - 1]]
            cells = (
                *(self.report, self.year, f"{first:%Y-%m-%d}", first.hour + 1),
                *(f"{last:%Y-%m-%d}", last.hour + 1, stop - start, problem, action),
            )
            self.findings.append(dict(zip(FINDING_COLUMNS, cells, strict=True)))

    def remark(self, problem: str, action: str) -> None:
        """Record a finding about no hour in particular."""
        self.findings.append(
            {"report": self.report, "year": self.year, "problem": problem, "action": action}
        )

    def leave_out(self, hours: pd.Series, problem: str, column: str | None = None) -> None:
        self.note(hours, problem, LEFT_OUT if column is None else left_out_of(column))
        self.readings.loc[np.asarray(hours), column or slice(None)] = float("nan")


def left_out_of(name: str) -> str:
    return f"{LEFT_OUT} of {name} only"


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    counts = dict.fromkeys(("year", "first_hour", "last_hour", "hours"), "Int64")
    return pd.DataFrame(list(findings), columns=FINDING_COLUMNS).astype(counts)


def summary(findings: pd.DataFrame) -> list[str]:
    """A line for each kind of finding."""
    lines = []
    for (problem, action), rows in findings.groupby(["problem", "action"]):
        hours = rows["hours"].sum()
        where = f"{hours:,} h" if hours else listing(rows["report"].unique())
        lines.append(f"{problem} ({where}): {action}")
    return lines
