"""Draw figures by name."""

from collections.abc import Iterable
from pathlib import Path

from fcvplan.report.figures import (
    co2,
    extras,
    hourly,
    maps,
    operation,
    plans,
    programme,
    rankings,
    sweeps,
    trust,
)
from fcvplan.report.results import Results
from fcvplan.report.style import house_style, save
from fcvplan.storage import PathLike

_MODULES = (co2, extras, hourly, maps, operation, plans, programme, rankings, sweeps, trust)


def draw(results: Results, paths: Iterable[PathLike]) -> None:
    """Each SVG path is named after the function that draws it."""
    with house_style():
        for path in paths:
            name = Path(path).stem
            (function,) = (getattr(module, name) for module in _MODULES if hasattr(module, name))
            save(function(results), path)
