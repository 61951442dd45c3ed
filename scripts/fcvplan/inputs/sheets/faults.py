"""Collect everything that is wrong with a case, so that one run reports it all."""

from collections import Counter
from dataclasses import dataclass

from fcvplan.errors import CaseError

SHOWN_PER_KIND = 8


@dataclass(frozen=True)
class Place:
    """Where a value came from. Rows are numbered as a spreadsheet shows them."""

    origin: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = "" if self.row is None else f", row {self.row}"
        column = "" if self.column is None else f", column {self.column}"
        return f"{self.origin}{row}{column}"


class Faults:
    """Faults stop a case from loading; warnings do not."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._shown: dict[tuple[str, str | None, str], list[str]] = {}
        self._counts: Counter[tuple[str, str | None, str]] = Counter()

    def __len__(self) -> int:
        return self._counts.total()

    def add(self, place: Place, message: str, kind: str = "") -> None:
        """Record a fault. Of one kind in one column, only the first few are spelt out."""
        group = (place.origin, place.column, kind or message)
        self._counts[group] += 1
        if self._counts[group] <= SHOWN_PER_KIND:
            self._shown.setdefault(group, []).append(f"{place}: {message}")

    def warn(self, place: Place, message: str) -> None:
        self.warnings.append(f"{place}: {message}")

    def raise_any(self, subject: object) -> None:
        if not self:
            return
        origins = list(dict.fromkeys(origin for origin, _, _ in self._shown))
        lines = [f"{subject} has {len(self):,} {'fault' if len(self) == 1 else 'faults'}:"]
        for group in sorted(self._shown, key=lambda group: origins.index(group[0])):
            lines += [f"  - {line}" for line in self._shown[group]]
            if (hidden := self._counts[group] - SHOWN_PER_KIND) > 0:
                lines.append(f"    ... and {hidden:,} more like these in {group[0]}.")
        if self.warnings:
            lines += ["Warnings:", *(f"  - {warning}" for warning in self.warnings)]
        raise CaseError("\n".join(lines))
