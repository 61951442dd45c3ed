"""Which files a study reads: those of its case, its scenarios and its importers."""

import json
from dataclasses import dataclass
from functools import cached_property
from glob import glob
from itertools import chain
from pathlib import Path
from typing import Any

from fcvplan.inputs.case.files import locate
from fcvplan.inputs.case.load import case_files, names_a_set, side_table_file
from fcvplan.inputs.case.schema import PRICE_COLUMNS, SIDE_TABLES
from fcvplan.inputs.case.series import KINDS, series_files
from fcvplan.inputs.importers.hourly.options import FileOptions
from fcvplan.inputs.importers.hourly.titles import prices_in
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.storage import file_name
from fcvplan.workflow.config import BASE, Config


@dataclass(frozen=True)
class Sources:
    """A variant is the study's own case (`base`) or a scenario's, named as its folder."""

    config: Config

    @property
    def folder(self) -> str:
        return folder_of(self.config["study"])

    @cached_property
    def scenarios(self) -> dict[str, str]:
        """Each scenario's variant. Scenarios that come to the same case share one."""
        variants: dict[str, str] = {}
        names = (BASE, *self.config["scenarios"])
        cases = {
            name: [self.unimported(file_name(name)), self.hourly_files(file_name(name))]
            for name in names
        }
        return {
            name: variants.setdefault(json.dumps(case, sort_keys=True), file_name(name))
            for name, case in cases.items()
        }

    @cached_property
    def sources(self) -> dict[str, dict[str, Any]]:
        """The arguments of `load_case` for each variant."""
        cases = {variant: self.unimported(variant) for variant in self.scenarios.values()}
        return {
            variant: case
            | {"tables": case["tables"] | self.hourly_tables(variant)}
            | ({"series": self.series(variant)} if names_a_set(**case) else {})
            for variant, case in cases.items()
        }

    def unimported(self, variant: str) -> dict[str, Any]:
        """The arguments of `load_case`, before the hourly files' means go into the tables."""
        own = self.changes(variant)
        return {
            "path": self.config["case"],
            "parameters": self.config["parameters"] | own["parameters"],
            "tables": self.imported | self.config["tables"] | own["tables"],
        }

    def changes(self, variant: str) -> dict[str, Any]:
        named = {file_name(name): own for name, own in self.config["scenarios"].items()}
        return named.get(variant, {"parameters": {}, "tables": {}})

    def case_files(self, variant: str = BASE) -> list[str]:
        return self.files_of(self.sources[variant])

    def files_of(self, source: dict[str, Any]) -> list[str]:
        made = [path for path in self.made if path in source["tables"].values()]
        made += source.get("series", {}).values()  # a case with defaults takes its levels from them
        return sorted({*map(str, case_files(source["path"], source["tables"])), *made})

    def unread_files(self, variant: str) -> list[str]:
        """The warnings of files that lie in a case and are none of its tables."""
        faults, source = Faults(), self.sources[variant]
        locate(source["path"], source["tables"], faults)
        return list(faults.warnings)

    def side_table(self, name: str) -> list[str]:
        path = side_table_file(self.config["case"], name)
        return [str(path)] if path else []

    @property
    def side_tables(self) -> list[str]:
        return [file for name in SIDE_TABLES for file in self.side_table(name)]

    @property
    def input_files(self) -> list[str]:
        files = [file for variant in self.sources for file in self.case_files(variant)]
        files += self.side_tables + self.ieso_reports
        for variant in filter(self.hourly_files, self.sources):
            files += [
                *chain(*self.hourly_files(variant).values()),
                *self.files_of(self.unimported(variant)),
            ]
        for variant in self.sources:
            imported = self.hourly_files(variant)
            files += [file for kind, file in self.series(variant).items() if kind not in imported]
        return sorted(set(files))

    @property
    def ieso_reports(self) -> list[str]:
        return _matched(
            self.config["ieso"]["demand_reports"] + self.config["ieso"]["price_reports"]
        )

    @property
    def imported(self) -> dict[str, str]:
        """The case's tables that come from the IESO's reports."""
        reports = {"demand": "demand_reports", "prices": "price_reports"}
        listed = [table for table, key in reports.items() if self.config["ieso"][key]]
        return {table: f"{self.folder}/ieso/{table}.csv" for table in listed}

    def hourly_files(self, variant: str = BASE) -> dict[str, list[str]]:
        """The config's hourly files by kind, except where a scenario has its own table."""
        kinds = [kind for kind in KINDS if kind not in self.changes(variant)["tables"]]
        return {kind: _matched(own) for kind in kinds if (own := self.config["hourly"][kind])}

    def hourly_folder(self, variant: str) -> str:
        return f"{self.folder}/hourly" + ("" if variant == BASE else f"/scenarios/{variant}")

    def hourly_tables(self, variant: str) -> dict[str, str]:
        """The case's tables, once the means of the hourly files are in them."""
        folder = self.hourly_folder(variant)
        return {kind: f"{folder}/{kind}.csv" for kind in self.hourly_files(variant)}

    @cached_property
    def made(self) -> list[str]:
        """The files of all the tables that importers make."""
        hourly = [file for variant in self.sources for file in self.hourly_tables(variant).values()]
        return [*self.imported.values(), *hourly]

    def series(self, variant: str = BASE) -> dict[str, str]:
        """The file of each kind of hourly series: the imported one, or else the case's own."""
        own = {kind: str(file) for kind, file in series_files(self.config["case"]).items()}
        folder = self.hourly_folder(variant)
        return own | {kind: f"{folder}/{kind}.parquet" for kind in self.hourly_files(variant)}

    @cached_property
    def imported_prices(self) -> list[str]:
        """The columns of prices that the importers fill."""
        from_ieso = "prices" in self.imported and "prices" not in self.config["tables"]
        if from_ieso:
            return list(PRICE_COLUMNS)
        return prices_in(self.hourly_files()["prices"], FileOptions.among(self.config["hourly"]))


def _matched(patterns: str | list[str]) -> list[str]:
    """The files that the patterns match. A file's name, or one that matches none, is itself."""
    found: set[str] = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        found.update([pattern] if Path(pattern).is_file() else glob(pattern) or [pattern])  # noqa: PTH207
    return sorted(found)


def folder_of(study: str) -> str:
    return f"results/{study}"
