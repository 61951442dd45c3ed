"""The average deviation index (57), and the ranking by it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.analyses.sensitivity.intervals import mean_interval, with_settled_ranks
from fcvplan.inputs.sheets.faults import listing
from fcvplan.solver.settings import FAILED, INFEASIBLE, OPTIMAL, STOPPED
from fcvplan.storage import PathLike

# Why a draw has no plan.
OUT_OF_RANGE = "out_of_range"
NO_PLAN = (INFEASIBLE, OUT_OF_RANGE, STOPPED, FAILED)
# A group holds the indices that reach this share of the largest.
GROUPS = {"high": 1 / 3, "medium": 1 / 30, "low": 0.0}
COLUMNS = ["draw", "true", "actual", "gap", "status"]


def read_draws(
    shards: Mapping[str, Sequence[PathLike]], draws: int, columns: list[str]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The first `draws` draws of one parameter at a time, which keeps memory small."""
    for parameter, paths in shards.items():
        tables = (
            pd.read_parquet(p, columns=columns, filters=[("draw", "<", draws)]) for p in paths
        )
        yield parameter, pd.concat(tables).sort_values("draw", ignore_index=True)


def rank(
    draws: Iterable[tuple[str, pd.DataFrame]], nominal_gap: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Table 2, and how each index settles as draws are added."""
    rows, steps = [], []
    for parameter, table in draws:
        solved = table.dropna(subset="actual")
        deviations = (solved.actual - solved.true).abs().round(2).to_numpy()
        rounding = 1 + 1e-9 * abs(table.true.iloc[0])
        rows.append(
            {
                "parameter": parameter,
                **_index(deviations),
                "tolerance": nominal_gap + solved.gap.mean() + rounding,
                **{reason: (table.status == reason).sum() for reason in NO_PLAN},
                "unproven": (solved.status != OPTIMAL).sum(),
                "largest_gap": solved.gap.max(),
            }
        )
        counts = np.unique(np.geomspace(1, max(len(deviations), 1), 40).round().astype(int))
        steps += [{"parameter": parameter, **_index(deviations[:count])} for count in counts]

    ranking = pd.DataFrame(rows).sort_values("adi", ascending=False, kind="stable")
    ranking.insert(0, "rank", range(1, len(ranking) + 1))
    ranking["above_tolerance"] = ranking.adi > ranking.tolerance
    share = (ranking.adi / ranking.adi.max()).where(ranking.above_tolerance, 0.0)
    ranking["group"] = np.select([share >= least for least in GROUPS.values()], list(GROUPS), "low")
    return with_settled_ranks(ranking.reset_index(drop=True)), pd.DataFrame(steps)


def caveats(ranking: pd.DataFrame) -> list[str]:
    """Sentences about the draws that have no plan, or no proof that it is the best."""
    wordings = {
        "infeasible": "have no feasible plan, and are left out of the index",
        "out_of_range": "have a meaningless value, such as a negative mileage, and are left out",
        "stopped": "reached a limit with no plan yet, and are left out; they may well have one",
        "failed": "made the solver fail, and are left out; they may well have a plan",
        "unproven": "stopped at a limit before their gap closed; their plans are used as found",
    }
    return [
        f"{ranking[column].sum():,} of the draws {wording} "
        f"({listing(ranking.parameter[ranking[column] > 0], 4)})."
        for column, wording in wordings.items()
        if column in ranking and ranking[column].any()
    ]


def _index(deviations: np.ndarray) -> dict[str, Any]:
    mean, low, high = mean_interval(deviations)
    return {"adi": mean, "ci_low": np.maximum(low, 0), "ci_high": high, "draws": len(deviations)}
