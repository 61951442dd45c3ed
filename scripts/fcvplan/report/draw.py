"""Draw figures by name."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from fcvplan.report.figures import (
    drivetrains,
    headline_plans,
    hydrogen,
    paper,
    rankings,
    supply,
    sweeps,
)
from fcvplan.report.figures.one_plan import PLOTS
from fcvplan.report.results import Results
from fcvplan.report.style import house_style, save
from fcvplan.storage import PathLike

_MODULES = (drivetrains, headline_plans, hydrogen, paper, rankings, supply, sweeps)


def draw(results: Results, paths: Iterable[PathLike]) -> None:
    with house_style():
        for path in paths:
            save(figure_of(results, Path(path).stem), path)


def figure_of(results: Results, name: str) -> Figure:
    """One of a plan's plots, or else the figure of the function that has this name."""
    if name in PLOTS:
        return PLOTS[name](results.plans[results.quoted], f"{results.quoted} plan")
    (function,) = (getattr(module, name) for module in _MODULES if hasattr(module, name))
    return function(results)
