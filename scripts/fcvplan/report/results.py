"""What a figure or a page is drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from fcvplan.plan.plan import Plan, read_plan
from fcvplan.prepare.inputs import Inputs, read_inputs
from fcvplan.storage import PathLike, read_files


@dataclass(frozen=True)
class Results:
    """`plans` holds the `deterministic` and the `recommended` plan, where they are needed."""

    inputs: Inputs
    tables: dict[str, pd.DataFrame]
    plans: dict[str, Plan]
    risk: float | None = None

    @property
    def currency(self) -> str:
        return self.inputs.parameters.currency

    @property
    def last_year(self) -> int:
        return self.inputs.parameters.last_year


def read_results(
    inputs: PathLike,
    tables: Sequence[PathLike],
    plans: Mapping[str, PathLike],
    risk: float | None = None,
) -> Results:
    read = {name: read_plan(folder) for name, folder in plans.items()}
    return Results(read_inputs(inputs), read_files(tables), read, risk)
