"""What a reader must know before quoting a study's figures."""

import re
from collections.abc import Iterable

import pandas as pd

from fcvplan.inputs.case.case import FRAMES, Case
from fcvplan.report.results import Results
from fcvplan.report.wording import share

_FITTED = re.compile(r"(?:^|[;,] )[Ff]itted\b")
_CAUTION = re.compile(r"(?:^|; )[Cc]aution: *([^;]*[^;. ])")
# A net benefit below this share of what the FCVs save is a small difference of large sums.
_THIN = 0.05


def sources_of(case: Case) -> pd.DataFrame:
    """The `count` of each `table`'s rows that cite each `source`."""
    cited = {"parameters": case.parameter_notes} | {name: getattr(case, name) for name in FRAMES}
    rows = pd.concat(table[["source"]].assign(table=name) for name, table in cited.items())
    return rows.groupby(["table", "source"], sort=False).size().reset_index(name="count")


def cautions(results: Results, sources: Iterable[str]) -> list[str]:
    """Those that the case's sources give, and then those that its plans show."""
    sources = list(sources)
    written = (f"{text}." for source in sources for text in _CAUTION.findall(source))
    found = [
        _fitted(results) if any(map(_FITTED.search, sources)) else "",
        *dict.fromkeys(written),
        _thin_margin(results),
        _guarded_elsewhere(results),
    ]
    return list(filter(None, found))


def _fitted(results: Results) -> str:
    cells = results.tables.get("comparison")
    targeted = cells is not None and (cells.fitted & (cells.quantity == "vehicles")).any()
    return (
        "Some of this case's inputs are fitted and not observed"
        + (", and the paper's counts of FCVs are among their targets" if targeted else "")
        + ". So its counts, costs and CO₂ are not estimates for the real grid."
    )


def _thin_margin(results: Results) -> str:
    plan = results.plans["deterministic"]
    parts = plan.tables["costs"].groupby("part").present_value.sum()
    saved, benefit = -parts[["co2_credit", "gasoline_saved"]].sum(), plan.summary["net_benefit"]
    if not results.has_fcvs("deterministic") or not benefit or not 0 < benefit < _THIN * saved:
        return ""
    return (
        f"FCVs only just pay. The best-guess plan's net benefit is {share(benefit / saved)} of the "
        "value of the gasoline and tailpipe CO₂ that it saves. So a small error in the inputs can "
        "change how many FCVs pay, when they start to, and the chance that they do."
    )


def _guarded_elsewhere(results: Results) -> str:
    """The least exposure that a budget covers is a ceiling for the rest, and so sizes the plan."""
    plan = results.plans["recommended"]
    exposure, fleets = plan.tables["exposure"], plan.tables["vehicles"].groupby("year").vehicles
    guarded = exposure[exposure.protection > 0]
    idle = int(guarded.year.map(fleets.sum()).lt(0.5).sum())
    covers_all = len(guarded) >= (exposure.exposure.abs() >= 1).sum()
    if not results.has_fcvs("recommended") or covers_all or idle <= len(guarded) / 2:
        return ""
    return (
        f"The recommended plan guards the whole grid's bill against {len(guarded)} adverse "
        f"prices, and {idle} of them are in years when it has no FCVs. So its size may be set by "
        "prices that have nothing to do with FCVs, and not by what makes them pay."
    )
