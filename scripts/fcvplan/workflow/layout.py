"""Which jobs a study has, and where each writes."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from fcvplan.analyses.budgets import recommended_budget, swept_budgets
from fcvplan.analyses.joint.sampling import check_can_rank, check_keys, joint_ranges
from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.case.calendar import CYCLES, HOURS_PER_YEAR
from fcvplan.inputs.case.load import Outline, load_case, read_outline
from fcvplan.inputs.case.parameters import MOVABLE
from fcvplan.inputs.case.series import check_has_series
from fcvplan.inputs.importers.hourly.options import FileOptions
from fcvplan.inputs.importers.hourly.target import read_target
from fcvplan.inputs.importers.ieso.means import check_options
from fcvplan.inputs.prepare.expand import prepare_years
from fcvplan.inputs.prepare.steps import FIRST_STEPS
from fcvplan.inputs.prepare.uncertain import (
    UNCERTAIN,
    battery_shares,
    coefficient_count,
    ranked_inputs,
)
from fcvplan.inputs.sheets.faults import suggest
from fcvplan.storage import file_name
from fcvplan.workflow.config import BASE, Config
from fcvplan.workflow.receipts import ResultsFolder
from fcvplan.workflow.sources import Sources

EMISSIONS = {False: "without_emissions", True: "with_emissions"}
MOST_JOBS = 25_000
AGAINST_PAPER = [*(f"paper_table_{place}" for place in range(1, 5)), "comparison", "scorecard"]
_TRUST = {
    "stress": ["stress_test"],
    "regret": ["regret"],
    "ranges": ["vehicle_ranges", "break_even", "parameter_break_even"],
    "binding": ["limits", "power_prices", "hydrogen_costs"],
}


@dataclass(frozen=True)
class Study(Sources):
    outlines: dict[str, Outline] = field(default_factory=dict)
    _uncertain: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def planned(cls, config: Config) -> "Study":
        """Read enough of each case to list the jobs. Raises what must be mended."""
        study = cls(config)
        for kind, files in study.hourly_files().items():
            for file in (file for file in files if not Path(file).is_file()):
                raise ConfigError(f"hourly.{kind}: {file} is not a file. Mend its path.")
        FileOptions.among(config["hourly"])
        if study.ieso_reports:
            check_options(**config["ieso"])
        for variant, source in study.sources.items():
            try:
                if not (study.made or study._was_checked(variant)):  # as a dry run has no jobs
                    load_case(**source)
                study.outlines[variant] = read_outline(**study._before_imports(variant))
                check_has_series(study.outlines[variant].steps_per_year, study.series(variant))
            except CaseError as error:
                raise CaseError(
                    error if variant == BASE else f"Scenario {variant}: {error}"
                ) from None
            if variant == BASE:
                study._refuse_too_many_jobs()
                study._check_analyses()
        for file in study.ieso_reports:
            if not Path(file).is_file():
                raise ConfigError(f"ieso: no file matches {file}.")
        study._refuse_other_hours()
        for file in study.input_files:
            if {"{", "}"} & set(file):
                raise ConfigError(f"{file}: Snakemake takes braces for wildcards. Rename it.")
        return study

    def _refuse_too_many_jobs(self) -> None:
        """Snakemake holds every job in memory, and takes minutes to list this many."""
        config = self.config
        variants = len(self.sources) if config["recommend"]["scenarios"] else 1
        sensitivity, joint = config["sensitivity"], config["joint"]
        jobs = {"emission_costs": len(config["emission_costs"])}
        if self.has_draws:
            shards = math.ceil(sensitivity["draws"] / sensitivity["shard_size"])
            jobs["sensitivity.draws and sensitivity.shard_size"] = shards * len(self.parameters)
            jobs["robust.budgets"] = 2 * len(config["robust"]["budgets"] or [])
        if joint["enabled"]:
            samples = joint["samples"] * (1 + variants if self.by_benefit else 1)
            shards = math.ceil((samples + joint["sobol_samples"]) / joint["shard_size"])
            jobs["joint.samples, joint.sobol_samples and joint.shard_size"] = shards
        if self.by_benefit:
            jobs["recommend.margins and scenarios"] = variants * len(config["recommend"]["margins"])
        if sum(jobs.values()) > MOST_JOBS:
            keys = max(jobs, key=jobs.__getitem__)
            raise ConfigError(
                f"{keys}: these values make {jobs[keys]:,} jobs, and a study's limit is "
                f"{MOST_JOBS:,} in all. Ask for fewer, or for larger shards."
            )

    def _check_analyses(self) -> None:
        """Refuse now what an analysis would refuse only after the plans were solved."""
        config, outline = self.config, self.outlines[BASE]
        known = [*MOVABLE, *self.uncertain(), *battery_shares(outline.tables["drivetrains"])]
        for name in config["break_even"]["parameters"] or []:
            if name not in known:
                hint = suggest(name, known)
                raise ConfigError(f"break_even.parameters: {name} is unknown. {hint}")
        if (year := config["replay"]["year"]) is not None and self.replay_tables:
            years = read_target(**self._before_imports(BASE)).years
            if year not in years:
                raise ConfigError(
                    f"replay.year: {year} is not planned. Give one from {years[0]} to {years[-1]}."
                )
        keys = {key: config["joint"][key] for key in ("parameters", "inputs", "spread", "together")}
        check_keys(**keys)
        others = [name for name in self.parameters.values() if name not in self.uncertain()]
        # The rest needs the whole case. If it has tables to import, jobs check it after that.
        if (others or config["joint"]["enabled"]) and not self.made:
            inputs = prepare_years(load_case(**self.sources[BASE]))
            check_can_rank(inputs, others)
            if config["joint"]["enabled"]:
                joint_ranges(inputs, **keys)
        for name in others:
            if name.partition(".")[0] not in UNCERTAIN:
                hint = suggest(name, [*self.uncertain(), *UNCERTAIN])
                raise ConfigError(f"sensitivity.parameters: {name} is unknown. {hint}")

    def _before_imports(self, variant: str) -> dict[str, Any]:
        """The variant's case, with its own tables in place of those that are yet to be imported."""
        source = self.sources[variant]
        tables = {name: file for name, file in source["tables"].items() if file not in self.made}
        return self.unimported(variant) | {"tables": self.config["tables"] | tables}

    def _refuse_other_hours(self) -> None:
        """The means of the IESO's reports are over `ieso.windows`, whatever a scenario's hours."""
        for name, variant in self.scenarios.items():
            own = self.changes(variant)["tables"]
            means = [table for table in self.imported if table not in self.config["tables"] | own]
            means = [table for table in means if table not in self.hourly_files(variant)]
            if means and "periods" in own and self._hours(variant) != self._hours(BASE):
                raise ConfigError(
                    f"scenarios.{name}: its periods have other hours than the study's, but the "
                    "means of the IESO's reports are over the study's `ieso.windows`. Give the "
                    f"scenario its own table of {' and of '.join(means)}, or make it a study."
                )

    def _hours(self, variant: str) -> list[list[str]]:
        periods = read_target(**self._before_imports(variant)).periods
        return sorted(periods[["period", "hours_per_day", *CYCLES]].map(str).to_numpy().tolist())

    def _was_checked(self, variant: str) -> bool:
        results = ResultsFolder(self.folder)
        receipt = results.receipt(results.name(self.check(variant)))
        now = results.recipe("", None, {"case": self.case_files(variant)})
        return bool(receipt and receipt.recipe and receipt.recipe["inputs"] == now["inputs"])

    def check(self, variant: str = BASE) -> str:
        return f"{self.folder}/checks/{variant}.json"

    def table(self, name: str) -> str:
        return f"{self.folder}/tables/{name}.parquet"

    def csv(self, name: str) -> str:
        return f"{self.folder}/tables/{name}.csv"

    @cached_property
    def tables(self) -> list[str]:
        """The names of the tables that this study makes."""
        made = ["emission_cost_sweep"] if self.config["emission_costs"] else []
        made += ["adi", "adi_convergence", "worst_case", "robust_sweep"] if self.has_draws else []
        made += self.trust_tables
        made += self.replay_tables + self.joint_tables
        made += ["scenarios"] if self.config["scenarios"] else []
        made += ["economics"] if self.side_table("economics") else []
        return made + (AGAINST_PAPER if self.side_table("published") else [])

    @property
    def features(self) -> list[str]:
        """Those of the case that have a figure of their own."""
        tables = self.outlines[BASE].tables
        burns = tables["generation"].hydrogen_kg_per_mwh.any()
        has_market = burns or len(tables["hydrogen_sources"]) or len(tables["hydrogen_demand"])
        return ["hydrogen_market"] if has_market else []

    def among(self, *names: str) -> list[str]:
        """The files of those of these tables that the study makes."""
        return [self.table(name) for name in names if name in self.tables]

    @property
    def has_draws(self) -> bool:
        """Regret, the worst case, the robust plans and their stress test all rest on them."""
        return self.config["sensitivity"]["enabled"]

    @property
    def trust_tables(self) -> list[str]:
        skipped = [] if self.has_draws else ["stress_test", "regret"]
        skipped += [] if self.config["emission_costs"] else ["break_even"]
        made = [t for key, tables in _TRUST.items() if self.config[key]["enabled"] for t in tables]
        made = [table for table in made if table not in skipped]
        own = self.outlines[BASE].tables
        made += ["contest", "support", "abatement"] if len(own["drivetrains"]) else []
        return [*made, "policy_costs"] if len(own["policies"]) else made

    @property
    def replay_tables(self) -> list[str]:
        wanted = self.series() and self.config["replay"]["enabled"]
        return ["replay", "replay_zones", "replay_hours", "replay_years"] if wanted else []

    @property
    def joint_tables(self) -> list[str]:
        if not self.config["joint"]["enabled"]:
            return []
        indices = ["joint_sensitivity"] if self.config["joint"]["sobol_samples"] else []
        made = ["programme_risk", *indices, "joint_inputs"]
        return [*made, "recommendation"] if self.by_benefit else made

    def prepared(self, variant: str = BASE) -> str:
        return f"{self.folder}/inputs/{variant}"

    def inputs(self, variant: str = BASE) -> str:
        """What the solves read. On steps, it is the prepared inputs with their final steps."""
        return f"{self.folder}/steps/{variant}" if self.on_steps else self.prepared(variant)

    @cached_property
    def on_steps(self) -> bool:
        return any(map(self.planned_series, self.outlines))

    def plan(self, charged: bool, budget: float | None = None, variant: str = BASE) -> str:
        name = "deterministic" if budget is None else f"budget_{number(budget)}"
        return f"{self.folder}/plans/{variant}/{EMISSIONS[charged]}/{name}"

    @property
    def nominal_plan(self) -> str:
        """The plan that the draws are measured against."""
        return self.plan(self.config["sensitivity"]["generation_emissions"])

    def headline_plans(self, variant: str = BASE) -> dict[str, str]:
        if variant != BASE and not self.config["recommend"]["scenarios"]:
            return {"deterministic": self.plan(True, None, variant)}
        budget = recommended_budget(self.config["robust"]["risk"], self.coefficients(variant))
        chosen = self._charged(variant, "recommended")
        return {
            "deterministic": self.plan(True, None, variant),
            "recommended": chosen if self.by_benefit else self.plan(True, budget, variant),
        }

    @property
    def by_benefit(self) -> bool:
        return self.config["recommend"]["by"] == "benefit"

    def candidates(self, variant: str = BASE) -> dict[str, str]:
        """For the recommended plan, from bold to cautious."""
        margins = map(number, sorted(set(self.config["recommend"]["margins"])))
        return {
            "deterministic": self.plan(True, None, variant),
            **{f"margin {times}": self._charged(variant, f"margin_{times}") for times in margins},
            "no FCVs": self._charged(variant, "margin_inf"),
        }

    def _charged(self, variant: str, name: str) -> str:
        return f"{self.folder}/plans/{variant}/{EMISSIONS[True]}/{name}"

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
        """The deterministic and robust plans and any candidates, by the names a reader sees."""
        if not self.has_draws:
            return self.candidates() | self.headline_plans() if charged else {}
        headline = {folder: name for name, folder in self.headline_plans().items()}
        names = {None: "deterministic"} | {b: f"budget {number(b)}" for b in self.budgets}
        free = "" if charged else ", generation CO2 free"
        folders = {self.plan(charged, budget): name + free for budget, name in names.items()}
        swept = {headline.get(folder, name): folder for folder, name in folders.items()}
        return (
            swept | self.candidates() | self.headline_plans()
            if charged and self.by_benefit
            else swept
        )

    def coefficients(self, variant: str = BASE) -> int:
        return coefficient_count(self.uncertain(variant), self.outlines[variant].years)

    def uncertain(self, variant: str = BASE) -> list[str]:
        if variant not in self._uncertain:
            imported = self.sources[variant]["tables"].get("prices") in self.made
            to_come = self.imported_prices if imported else []
            self._uncertain[variant] = ranked_inputs(self.outlines[variant].tables, to_come)
        return self._uncertain[variant]

    @property
    def size(self) -> int:
        """The number of power balances in the largest variant's model. A step's count for less."""
        return max(
            len(o.zones) * o.stages * max(len(o.periods), _lighter(self._steps(variant)))
            for variant, o in self.outlines.items()
        )

    def _steps(self, variant: str) -> int:
        steps = self.outlines[variant].steps_per_year if self.series(variant) else 0
        return steps if isinstance(steps, int) else 4 * FIRST_STEPS

    @property
    def hours_size(self) -> int:
        """The same for one year on all its hours."""
        return len(self.outlines[BASE].zones) * _lighter(HOURS_PER_YEAR)

    @cached_property
    def hours_a_year(self) -> int:
        """The most hours that a year is replayed on. Series yet to be imported count as whole."""
        for file in self.series().values():
            with suppress(OSError, ValueError):
                return min(pq.read_metadata(file).num_rows, HOURS_PER_YEAR)
        return HOURS_PER_YEAR

    def planned_series(self, variant: str) -> dict[str, str]:
        """A plan on means does not read the series, so a change to them does not solve it again."""
        return self.series(variant) if self.outlines[variant].steps_per_year else {}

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


def _lighter(steps: int) -> int:
    return min(steps, HOURS_PER_YEAR) // 4


def shard_files(folder: str, size: int, total: int, wanted: int) -> list[str]:
    """The files, each named `first-last`, that hold the first `wanted` of `total` draws.

    Shards on disk keep their bounds, so that more draws solve only the new ones.
    """
    found = (re.fullmatch(r"(\d+)-(\d+)", path.stem) for path in Path(folder).glob("*.parquet"))
    spans = sorted((int(match[1]), int(match[2])) for match in found if match)
    stops = {first: last + 1 for first, last in spans if 0 <= last - first < size}
    paths, start = [], 0
    while start < wanted:
        stop = stops.get(start, min((start // size + 1) * size, total))
        paths.append(f"{folder}/{start}-{stop - 1}.parquet")
        start = stop
    return paths


def number(value: float) -> str:
    """A number as it stands in a file's name: 20, 20.0 and 2e1 are the same job."""
    return repr(float(value)).removesuffix(".0").replace("+", "")
