"""What a plan builds for its FCVs, apart from what would be built anyway."""

import pandas as pd

from fcvplan.report.results import HEADLINE_PLANS, Results
from fcvplan.report.wording import joined, number

_KINDS = {"battery": "batteries", "corridor": "corridors", "pipeline": "pipelines"}
_LEAST_MW = 0.5


def in_last_year(results: Results, plan: str) -> pd.DataFrame:
    """The projects that are built with FCVs or without, the largest first."""
    rows = results.final(plan, "projects")
    rows = rows.assign(for_fcvs_mw=rows.size_mw - rows.size_without_fcvs_mw)
    built = rows[rows[["size_mw", "size_without_fcvs_mw"]].max(axis=1) >= 0.05]
    return built.sort_values("size_mw", ascending=False)


def built(results: Results) -> str:
    if results.inputs.projects.empty:
        return ""
    plan = next(filter(results.has_fcvs, HEADLINE_PLANS), "recommended")
    rows = in_last_year(results, plan)
    by_kind = rows.groupby(rows.kind.map(_KINDS).fillna(rows.name))

    def listed(mw: pd.Series) -> str:
        mw = mw[mw >= _LEAST_MW].sort_values(ascending=False)
        return joined([f"{number(size)}\u00a0MW of {name}" for name, size in mw.items()])

    if results.headline(plan).net_benefit is None or not results.has_fcvs(plan):
        whole = listed(by_kind.size_mw.sum()) or "no projects"
        return f"By {results.last_year}, the {plan} plan builds {whole}."
    added, anyway = by_kind.for_fcvs_mw.sum(), listed(by_kind.size_without_fcvs_mw.sum())
    spared = f", and does without {less}" if (less := listed(-added)) else ""
    return (
        f"With no FCVs, {anyway or 'nothing'} would be built by {results.last_year}. For its FCVs, "
        f"the {plan} plan adds {listed(added) or 'no projects'}{spared}."
    )
