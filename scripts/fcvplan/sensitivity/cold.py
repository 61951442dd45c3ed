"""Solve each draw on a model of its own: the path for solvers other than HiGHS."""

from collections.abc import Callable, Iterator

import pyomo.core as pyo

from fcvplan.errors import InfeasibleError
from fcvplan.model.build import build_model
from fcvplan.plan.solve import solve_model
from fcvplan.prepare.inputs import Inputs
from fcvplan.sensitivity.scores import Row, Scorer
from fcvplan.sensitivity.statuses import INFEASIBLE
from fcvplan.solver.matrix import Matrix, solution_of
from fcvplan.solver.settings import Settings


def solve_cold(
    model: pyo.ConcreteModel,
    drawn: Inputs,
    count: int,
    settings: Settings,
    progress: Callable[[int], None],
) -> Iterator[Row]:
    scorer = Scorer(Matrix(model), drawn, count)
    for draw in range(count):
        own = build_model(drawn.scaled({name: f[draw] for name, f in drawn.factors.items()}))
        try:
            summary = solve_model(own, settings).summary
        except InfeasibleError:
            yield {"status": INFEASIBLE, "method": "plain"}
        else:
            found = {"status": summary["status"], "estimated": summary["objective"]}
            yield {
                **found,
                "gap": summary["gap"],
                "method": "plain",
                **scorer.score(draw, solution_of(own)),
            }
        progress(draw + 1)
