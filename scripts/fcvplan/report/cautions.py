"""What a reader must know before quoting the answer."""

import re
from collections.abc import Iterable

import pandas as pd

from fcvplan.inputs.case.case import CAUTION, FRAMES, Case
from fcvplan.inputs.case.schema import SPECS
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.plan import Plan
from fcvplan.report.results import Results
from fcvplan.report.sentences import fleet, hours
from fcvplan.report.wording import share

_FITTED = re.compile(r"(?:^|[;,] )[Ff]itted\b")
# A net benefit below this share of what the FCVs save is a small difference of large sums.
_THIN = 0.05


def cautions(results: Results, sources: Iterable[str]) -> list[str]:
    """The gravest first. `sources` are those that the case's rows cite."""
    found = [
        hours.does_not_hold(results),
        _fitted(results) if any(map(_FITTED.search, sources)) else "",
        *(line.removeprefix(CAUTION) for line in results.inputs.warnings if _is_caveat(line)),
        fleet.unproven_plans(results),
        _thin_margin(results),
        _guarded_elsewhere(results),
    ]
    return list(filter(None, found))


def case_warnings(results: Results) -> list[str]:
    return [line for line in results.inputs.warnings if not _is_caveat(line)]


def all_warnings(results: Results) -> list[str]:
    """The case's, its plans' and its series', and then those that only a scenario draws."""
    stored = (
        _of_plan(name, warning)
        for name in results.distinct
        for warning in results.headline(name).warnings
    )
    replays = results.tables["replay"].warnings if "replay" in results.tables else ()
    of_series = (line for lines in replays for line in lines.splitlines())
    own = list(dict.fromkeys([*case_warnings(results), *stored, *of_series]))
    known = {*own, *(line for plan in results.plans.values() for line in plan.headline.warnings)}
    added = []
    scenarios = results.tables.get("scenarios", pd.DataFrame(columns=["scenario"]))
    # A scenario's last row is its recommended plan, if it has one.
    for row in scenarios.drop_duplicates("scenario", keep="last").itertuples():
        lines = (line for line in row.warnings.splitlines() if line not in known)
        added += [f"Scenario '{row.scenario}': {_of_plan(row.plan, line)}" for line in lines]
    return [line for line in (*own, *added) if not _is_caveat(line)]


def sources_of(case: Case) -> pd.DataFrame:
    """The `count` of each `table`'s rows that cite each `source`."""
    cited = {"parameters": case.parameter_notes} | {name: getattr(case, name) for name in FRAMES}
    rows = pd.concat(
        pd.DataFrame({"table": name, "source": table[SPECS[name].cited_in]})
        for name, table in cited.items()
    )
    return rows.groupby(["table", "source"], sort=False).size().reset_index(name="count")


def _is_caveat(line: str) -> bool:
    return line.startswith(CAUTION)


def _of_plan(name: str, warning: str) -> str:
    """A plan words its own warnings without knowing which plan it is."""
    return re.sub(r"^The plan\b", f"The {name} plan", warning)


def _fitted(results: Results) -> str:
    cells = results.tables.get("comparison")
    targeted = cells is not None and (cells.fitted & (cells.quantity == "vehicles")).any()
    return (
        "These figures are not estimates for the real grid. Some of the case's inputs are fitted "
        "and not observed"
        + (", and the paper's counts of FCVs were among the fit's targets." if targeted else ".")
    )


def _thin_margin(results: Results) -> str:
    plan = results.plans[name := results.distinct[-1]]
    benefit, saved = plan.headline.net_benefit, _saved_by_fcvs(plan, results.inputs)
    if not results.has_fcvs(name) or not benefit or not 0 < benefit < _THIN * saved:
        return ""
    return (
        f"FCVs only just pay. The {name} plan's net benefit is {share(benefit / saved)} of the "
        "value of the fuel and tailpipe CO₂ that its FCVs save. So a small error in the inputs "
        "can change how many FCVs pay, when they start to, and the chance that they do."
    )


def _saved_by_fcvs(plan: Plan, inputs: Inputs) -> float:
    """The present value of the fuel and tailpipe CO2 that the FCVs save, at the plan's prices."""
    costs, of_batteries = plan.detail.costs, plan.detail.of_batteries
    by_all = -costs.present_value[costs.part.isin(["gasoline_saved", "co2_credit"])].sum()
    per_t = nominal(inputs.scaled(plan.headline.factors))["urban_co2_cost_per_t"]
    by_batteries = of_batteries("fuel_savings") + of_batteries("avoided_t") * per_t
    return float(by_all - (by_batteries * inputs.years.set_index("year").discount).sum())


def _guarded_elsewhere(results: Results) -> str:
    """The least exposure that a budget covers is a ceiling for the rest, and so sizes the plan."""
    plan = results.plans["recommended"]
    exposure, fleets = plan.detail.exposure, plan.detail.vehicles.groupby("year").vehicles
    guarded = exposure[exposure.protection > 0]
    idle = int(guarded.year.map(fleets.sum()).lt(0.5).sum())
    covers_all = len(guarded) >= (exposure.exposure.abs() >= 1).sum()
    if not results.has_fcvs("recommended") or covers_all or idle <= len(guarded) / 2:
        return ""
    return (
        "The size of the recommended plan may be set by prices that have nothing to do with FCVs. "
        f"It guards the whole grid's bill against {len(guarded)} adverse prices, and {idle} of "
        "them are in years when it has no FCVs."
    )
