"""Write the model for another solver, with names that a person can read."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from fcvplan.errors import FcvplanError
from fcvplan.model.exact import add_exact_losses, add_minimum_loads
from fcvplan.storage import PathLike, replacing


def export_model(model: pyo.ConcreteModel, path: PathLike) -> None:
    """Write the whole MILP, with every binary and its objective in money, as LP or MPS."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("lp", "mps"):
        raise FcvplanError(f"{path}: end the file's name in .lp or .mps to choose the format.")
    add_exact_losses(model, model.lossy_lines)
    if model.inputs.parameters.route_min_t_per_day > 0:
        add_minimum_loads(model, model.routes)
    model.objective.set_value(model.total_cost)
    seen: Counter[str] = Counter()

    def label(component: Any) -> str:
        """The formats allow few characters, so zones such as `a/b` and `a-b` get a number."""
        name = unicodedata.normalize("NFKD", component.name).encode("ascii", "ignore").decode()
        name = re.sub(r"[^\w()]", "_", name.translate(str.maketrans("[]", "()", "'")))[:200]
        seen[name] += 1
        return name if seen[name] == 1 else f"{name}.{seen[name]}"

    with replacing(path) as draft:
        model.write(str(draft), format=kind, io_options={"labeler": label})
