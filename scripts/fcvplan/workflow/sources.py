"""Which files a study reads: those of its case, its scenarios and its importers."""

import json
from dataclasses import dataclass
from functools import cached_property
from glob import glob
from typing import Any

from fcvplan.inputs.case.files import locate
from fcvplan.inputs.case.load import case_files, side_table_file
from fcvplan.inputs.case.schema import PRICE_COLUMNS
from fcvplan.inputs.case.series import KINDS, series_files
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
        return {
            name: variants.setdefault(
                json.dumps(self._source(name), sort_keys=True), file_name(name)
            )
            for name in (BASE, *self.config["scenarios"])
        }

    @cached_property
    def sources(self) -> dict[str, dict[str, Any]]:
        """The arguments of `load_case` for each variant."""
        return {variant: self._source(name) for name, variant in self.scenarios.items()}

    def case_files(self, variant: str = BASE) -> list[str]:
        return self._files(self.sources[variant])

    def unread_files(self, variant: str) -> list[str]:
        """The warnings of files that lie in a case and are none of its tables."""
        faults, source = Faults(), self.sources[variant]
        locate(source["path"], source["tables"], faults)
        return list(faults.warnings)

    def side_table(self, name: str) -> list[str]:
        path = side_table_file(self.config["case"], name)
        return [str(path)] if path else []

    @property
    def input_files(self) -> list[str]:
        files = [file for variant in self.sources for file in self.case_files(variant)]
        files += self.side_table("economics") + self.side_table("published") + self.ieso_reports
        if self.hourly_files:
            files += [*self.hourly_files.values(), *self.hourly_case_files]
        files += [file for kind, file in self.series.items() if kind not in self.hourly_files]
        return sorted(set(files))

    @property
    def ieso_reports(self) -> list[str]:
        """The files that the config's patterns match. One that matches none stands for itself."""
        patterns = self.config["ieso"]["demand_reports"] + self.config["ieso"]["price_reports"]
        return sorted({file for pattern in patterns for file in glob(pattern) or [pattern]})  # noqa: PTH207

    @property
    def imported(self) -> dict[str, str]:
        """The case's tables that come from the IESO's reports."""
        reports = {"demand": "demand_reports", "prices": "price_reports"}
        listed = [table for table, key in reports.items() if self.config["ieso"][key]]
        return {table: f"{self.folder}/ieso/{table}.csv" for table in listed}

    @property
    def hourly_files(self) -> dict[str, str]:
        return {kind: file for kind in KINDS if (file := self.config["hourly"][kind])}

    @property
    def hourly_tables(self) -> dict[str, str]:
        """The case's tables, once the means of the hourly files are in them."""
        return {kind: f"{self.folder}/hourly/{kind}.csv" for kind in self.hourly_files}

    @property
    def hourly_case(self) -> dict[str, Any]:
        """The arguments of `load_case` for the case that the hourly files go into."""
        return {
            "path": self.config["case"],
            "parameters": self.config["parameters"],
            "tables": self.imported | self.config["tables"],
        }

    @property
    def hourly_case_files(self) -> list[str]:
        return self._files(self.hourly_case)

    @property
    def made(self) -> list[str]:
        """The files of all the tables that importers make."""
        return [*self.imported.values(), *self.hourly_tables.values()]

    @property
    def series(self) -> dict[str, str]:
        """The file of each kind of hourly series: the imported one, or else the case's own."""
        own = {kind: str(file) for kind, file in series_files(self.config["case"]).items()}
        return own | {kind: f"{self.folder}/hourly/{kind}.parquet" for kind in self.hourly_files}

    @cached_property
    def imported_prices(self) -> list[str]:
        """The columns of prices that the importers fill."""
        from_ieso = "prices" in self.imported and "prices" not in self.config["tables"]
        return list(PRICE_COLUMNS) if from_ieso else prices_in(self.hourly_files["prices"])

    def _files(self, source: dict[str, Any]) -> list[str]:
        made = [path for path in self.made if path in source["tables"].values()]
        return sorted({*map(str, case_files(source["path"], source["tables"])), *made})

    def _source(self, scenario: str) -> dict[str, Any]:
        own = self.config["scenarios"].get(scenario, {"parameters": {}, "tables": {}})
        return {
            "path": self.config["case"],
            "parameters": self.config["parameters"] | own["parameters"],
            "tables": self.hourly_case["tables"] | self.hourly_tables | own["tables"],
        }


def folder_of(study: str) -> str:
    return f"results/{study}"
