"""Fit a case's declared inputs to its published figures, then confirm with real solves."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fcvplan.analyses.validation.fitted import read_fitted, with_values
from fcvplan.analyses.validation.published import read_published
from fcvplan.analyses.validation.relaxation import Relaxation
from fcvplan.analyses.validation.rewrite import read_texts, write_fit
from fcvplan.analyses.validation.search import search
from fcvplan.analyses.validation.targets import TARGETS
from fcvplan.errors import ConfigError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.prepare.inputs import prepare
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings
from fcvplan.storage import PathLike


@dataclass(frozen=True, eq=False)
class Fit:
    inputs: pd.DataFrame  # each value, and how near the relaxation comes to its target
    plans: pd.DataFrame  # the two deterministic plans, with whole trucks
    kept: Path | None  # the folder with a copy of each file that was replaced


def fit(
    case_path: PathLike, out: PathLike | None = None, say: Callable[[str], None] = print
) -> Fit:
    """Rewrite the case in place, or write a fitted copy to the new folder `out`."""
    folder = Path(case_path)
    if out is not None and Path(out).exists() and (Path(out).is_file() or any(Path(out).iterdir())):
        raise ConfigError(f"{out} is not empty. Give a new folder, or none to fit in place.")
    case, inputs, published = load_case(folder), read_fitted(folder), read_published(folder)
    read_texts(folder, inputs)  # so that a file that cannot be rewritten fails before the search
    values = search(case, inputs, published, say)
    case = with_values(case, inputs, values)

    relaxation, rows = Relaxation(case), []
    for item in inputs:
        wanted, ours = TARGETS[item.target].figures(published, relaxation)
        figures = wanted.mean(), ours.mean(), abs(ours - wanted).mean()
        rows.append((item.name, values[item.name], item.low, item.high, item.target, *figures))
    columns = ["name", "value", "low", "high", "target", "published", "ours", "mean_error"]
    plans = _plans(case)
    kept = write_fit(folder, folder if out is None else Path(out), inputs, values)
    return Fit(pd.DataFrame(rows, columns=columns), plans, kept)


def _plans(case: Case) -> pd.DataFrame:
    inputs = prepare(case)
    plans = [solve(inputs.with_generation_emissions(on), Settings()) for on in (False, True)]
    shown = ["generation_co2_cost_per_t", "status", "objective", "gap", "vehicles", "penetration"]
    return pd.DataFrame([plan.summary for plan in plans])[shown]
