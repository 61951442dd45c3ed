"""Which jobs a study has, and where each writes."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from glob import glob
from pathlib import Path
from typing import Any

from fcvplan.case.files import locate
from fcvplan.case.load import Outline, case_files, load_case, read_outline, side_table_file
from fcvplan.case.schema import MOVABLE
from fcvplan.case.series import KINDS, series_files
from fcvplan.errors import CaseError, ConfigError
from fcvplan.importers.hourly.titles import PRICES, prices_in
from fcvplan.prepare.uncertain import (
    absent_prices,
    coefficient_count,
    fuels_of,
    price_column,
    uncertain_parameters,
)
from fcvplan.robust.bounds import recommended_budget, swept_budgets
from fcvplan.sheets.faults import Faults
from fcvplan.sheets.names import suggest
from fcvplan.storage import file_name
from fcvplan.study.config import BASE, Config
from fcvplan.study.shards import shard_files

EMISSIONS = {False: "without_emissions", True: "with_emissions"}
_TRUST = {
    "stress": ["stress_test"],
    "regret": ["regret"],
    "ranges": ["vehicle_ranges", "break_even", "parameter_break_even"],
    "binding": ["limits", "power_prices", "hydrogen_costs"],
}


@dataclass(frozen=True)
class Study:
    """A variant is the study's own case (`base`) or a scenario's, named as its folder."""

    config: Config
    outlines: dict[str, Outline] = field(default_factory=dict)

    @classmethod
    def planned(cls, config: Config, whole: bool = False) -> "Study":
        """Read each case `whole`, or just enough to list the jobs. Raises what must be mended."""
        study = cls(config)
        for kind, file in study.hourly_files.items():
            if not Path(file).is_file():
                raise ConfigError(f"hourly.{kind}: {file} is not a file. Mend its path.")
        for variant, source in study.sources.items():
            # The importers' tables do not exist yet, so the outline is of those that they replace.
            tables = config["tables"] | {
                name: file for name, file in source["tables"].items() if file not in study.made
            }
            try:
                if whole and not study.made:
                    load_case(**source)
                study.outlines[variant] = read_outline(
                    source["path"], parameters=source["parameters"], tables=tables
                )
            except CaseError as error:
                raise CaseError(
                    error if variant == BASE else f"Scenario {variant}: {error}"
                ) from None
        listed = {
            "sensitivity.parameters": (study.parameters.values(), study.uncertain()),
            "break_even.parameters": (
                config["break_even"]["parameters"] or [],
                [*MOVABLE, *study.uncertain()],
            ),
        }
        for key, (names, known) in listed.items():
            for name in names:
                if name not in known:
                    raise ConfigError(f"{key}: {name} is unknown. {suggest(name, known)}")
        for file in study.ieso_reports:
            if not Path(file).is_file():
                raise ConfigError(f"ieso: no file matches {file}.")
        for file in study.input_files:
            if {"{", "}"} & set(file):
                raise ConfigError(f"{file}: Snakemake takes braces for wildcards. Rename it.")
        return study

    @property
    def folder(self) -> str:
        return folder_of(self.config["study"])

    def table(self, name: str) -> str:
        return f"{self.folder}/tables/{name}.parquet"

    def csv(self, name: str) -> str:
        return f"{self.folder}/tables/{name}.csv"

    @cached_property
    def tables(self) -> list[str]:
        """The names of the tables that this study makes."""
        made = ["emission_cost_sweep", "adi", "adi_convergence", "worst_case", "robust_sweep"]
        made += self.trust_tables
        made += self.replay_tables + self.joint_tables
        made += ["scenarios"] if self.config["scenarios"] else []
        made += ["economics"] if self.side_table("economics") else []
        return made + (["comparison", "scorecard"] if self.side_table("published") else [])

    @property
    def trust_tables(self) -> list[str]:
        return [t for key, tables in _TRUST.items() if self.config[key]["enabled"] for t in tables]

    @property
    def replay_tables(self) -> list[str]:
        wanted = self.series and self.config["replay"]["enabled"]
        return ["replay", "replay_zones", "replay_hours"] if wanted else []

    @property
    def joint_tables(self) -> list[str]:
        wanted = self.config["joint"]["enabled"]
        return ["programme_risk", "joint_sensitivity", "joint_inputs"] if wanted else []

    @property
    def compared_tables(self) -> list[str]:
        return [
            t
            for t in ("emission_cost_sweep", "adi", "robust_sweep", "economics")
            if t in self.tables
        ]

    def inputs(self, variant: str = BASE) -> str:
        return f"{self.folder}/inputs/{variant}"

    def plan(self, charged: bool, budget: float | None = None, variant: str = BASE) -> str:
        name = "deterministic" if budget is None else f"budget_{number(budget)}"
        return f"{self.folder}/plans/{variant}/{EMISSIONS[charged]}/{name}"

    @property
    def nominal_plan(self) -> str:
        """The plan that the draws are measured against."""
        return self.plan(self.config["sensitivity"]["generation_emissions"])

    def headline_plans(self, variant: str = BASE) -> dict[str, str]:
        budget = recommended_budget(self.config["robust"]["risk"], self.coefficients(variant))
        return {
            "deterministic": self.plan(True, None, variant),
            "recommended": self.plan(True, budget, variant),
        }

    @property
    def scenario_plans(self) -> dict[str, dict[str, str]]:
        return {name: self.headline_plans(variant) for name, variant in self.scenarios.items()}

    @property
    def budgets(self) -> list[float]:
        robust = self.config["robust"]
        return swept_budgets(robust["budgets"], robust["risk"], self.coefficients())

    def robust_plans(self, charged: bool) -> list[str]:
        return [self.plan(charged, budget) for budget in self.budgets]

    def swept_plans(self, charged: bool) -> dict[str, str]:
        """The deterministic and robust plans, by the names that a reader sees."""
        headline = {folder: name for name, folder in self.headline_plans().items()}
        names = {None: "deterministic"} | {b: f"budget {number(b)}" for b in self.budgets}
        free = "" if charged else ", generation CO2 free"
        folders = {self.plan(charged, budget): name + free for budget, name in names.items()}
        return {headline.get(folder, name): folder for folder, name in folders.items()}

    def coefficients(self, variant: str = BASE) -> int:
        return coefficient_count(self.uncertain(variant), self.outlines[variant].years)

    def uncertain(self, variant: str = BASE) -> list[str]:
        outline = self.outlines[variant]
        absent = absent_prices(outline.periods, outline.prices)
        if self.sources[variant]["tables"].get("prices") in self.made:
            imported = self._imported_prices
            absent = [name for name in absent if price_column(name.split(".")[0]) not in imported]
        return uncertain_parameters(
            outline.zones, outline.periods, fuels_of(outline.generation), absent
        )

    @property
    def size(self) -> int:
        """The number of power balances in the largest variant's model."""
        return max(len(o.zones) * len(o.periods) * o.years for o in self.outlines.values())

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
    def _imported_prices(self) -> list[str]:
        """The columns of prices that the importers fill."""
        from_ieso = "prices" in self.imported and "prices" not in self.config["tables"]
        return list(PRICES) if from_ieso else prices_in(self.hourly_files["prices"])

    def _files(self, source: dict[str, Any]) -> list[str]:
        made = [path for path in self.made if path in source["tables"].values()]
        return sorted({*map(str, case_files(source["path"], source["tables"])), *made})

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The uncertain parameters to draw, by the names of their folders."""
        chosen = self.config["sensitivity"]["parameters"] or self.uncertain()
        return {file_name(name): name for name in chosen}

    @property
    def regret_draws(self) -> int:
        return min(self.config["regret"]["draws"], self.config["sensitivity"]["draws"])

    def shards(self, draws: int) -> dict[str, list[str]]:
        """The files that hold at least the first `draws` draws of each parameter."""
        size, total = (self.config["sensitivity"][key] for key in ("shard_size", "draws"))
        return {
            name: shard_files(f"{self.folder}/draws/{folder}", size, total, draws)
            for folder, name in self.parameters.items()
        }

    def _source(self, scenario: str) -> dict[str, Any]:
        own = self.config["scenarios"].get(scenario, {"parameters": {}, "tables": {}})
        return {
            "path": self.config["case"],
            "parameters": self.config["parameters"] | own["parameters"],
            "tables": self.hourly_case["tables"] | self.hourly_tables | own["tables"],
        }


def folder_of(study: str) -> str:
    return f"results/{study}"


def number(value: float) -> str:
    """A number as it stands in a file's name: 20, 20.0 and 2e1 are the same job."""
    return repr(float(value)).removesuffix(".0").replace("+", "")
