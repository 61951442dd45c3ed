"""What planning on a wrong value really costs."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from fcvplan.analyses.sensitivity.intervals import mean_interval, with_settled_ranks
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.bought import BOUGHT, Operation, Operator
from fcvplan.plan.plan import Headline
from fcvplan.solver.settings import FAILED, INFEASIBLE, STOPPED, Settings

COLUMNS = ["draw", "lambda", "actual", "vehicles", *BOUGHT]


def regret_by_draw(
    inputs: Inputs,
    draws: Iterable[tuple[str, pd.DataFrame]],
    nominal: Headline,
    settings: Settings,
    progress: Callable[[int], None] = lambda done: None,
) -> pd.DataFrame:
    """Each draw's plants and trucks, run under the true values, against the nominal optimum."""
    benefit = nominal.net_benefit
    operator = Operator(inputs, settings, None if benefit is None else nominal.objective + benefit)
    rows = []
    for parameter, table in draws:
        operator.allow_searches()
        last, operation = np.empty(0), Operation()
        for draw in table.dropna(subset="actual").sort_values("lambda").to_dict("records"):
            bought = {name: draw[name] for name in BOUGHT}
            # Neighbouring draws often buy the very same things.
            flat = np.concatenate(list(bought.values()))
            if not (last.size and np.abs(flat - last).max() <= 1e-9):
                last, operation = flat, operator.operate(bought)
            kept = {"draw": draw["draw"], "lambda": draw["lambda"], "promised": draw["vehicles"]}
            rows.append({"parameter": parameter, **kept, **vars(operation)})
            progress(len(rows))
    found = pd.DataFrame(
        rows, columns=["parameter", "draw", "lambda", "promised", *vars(Operation())]
    )
    return found[["parameter", "draw", "lambda"]].assign(
        regret=(found.cost - nominal.objective).astype(float).round(2) + 0.0,
        gap=(found.gap + nominal.gap).astype(float).round(2),
        status=found.status,
        vehicles_promised=found.promised,
        vehicles_fuelled=found.vehicles,
        vehicles_not_fuelled=(found.promised - found.vehicles).astype(float).clip(lower=0).round(3),
    )


def rank_by_regret(by_draw: pd.DataFrame, ranking: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for entry in ranking.itertuples():
        draws = by_draw[by_draw.parameter == entry.parameter]
        mean, low, high = mean_interval(draws.regret.dropna().to_numpy())
        rows.append(
            {
                "parameter": entry.parameter,
                "regret": mean,
                "ci_low": low,
                "ci_high": high,
                "largest_regret": draws.regret.max(),
                "gap": draws.gap.mean(),
                "vehicles_not_fuelled": draws.vehicles_not_fuelled.mean(),
                "most_vehicles_not_fuelled": draws.vehicles_not_fuelled.max(),
                "draws": draws.regret.count(),
                "inoperable": (draws.status == INFEASIBLE).sum(),
                "stopped": draws.status.isin([STOPPED, FAILED]).sum(),
                "adi": entry.adi,
                "adi_rank": entry.rank,
            }
        )
    table = (
        pd.DataFrame(rows)
        .join(ranking.filter(["generation_emissions"]))
        .sort_values("regret", ascending=False, kind="stable")
    )
    table.insert(0, "rank", range(1, len(table) + 1))
    return with_settled_ranks(table.reset_index(drop=True))
