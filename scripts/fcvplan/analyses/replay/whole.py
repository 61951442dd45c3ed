"""A whole replay in one process, for the command and for Python. A study runs it in shards."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from fcvplan.analyses.replay.summary import Replay, gathered
from fcvplan.analyses.replay.weeks import replay_weeks
from fcvplan.analyses.replay.years import run_years
from fcvplan.errors import FcvplanError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.parameters import UNRECORDED
from fcvplan.inputs.case.series import read_series
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.plan.plan import Plan
from fcvplan.solver.settings import usable_cores


def planned_parameters(plan: Plan) -> dict[str, Any]:
    planned = UNRECORDED | plan.headline.parameters
    if plan.detail.steps.empty:  # the series may have been imported since
        planned["steps_per_year"] = 0
    return planned


def with_planned_parameters(case: Case, plan: Plan, tell: Callable[[str], None]) -> Case:
    if set(case.zones.zone) != set(plan.detail.plants.zone):
        raise FcvplanError("The plan has other zones than this case. Give the plan's own case.")
    own, planned = asdict(case.parameters), planned_parameters(plan)
    differing = {name: value for name, value in planned.items() if own.get(name) != value}
    if not differing:
        return case
    listed = ", ".join(f"{name}={value}" for name, value in differing.items())
    tell(f"As in the plan, and not as in the case: {listed}.")
    return case.with_parameters(**differing)


def replayed(
    case: Case, plan: Plan, year: int | None, all_years: bool, tell: Callable[[str], None]
) -> Replay:
    """The case must have series, and the plan's parameters. `tell` is given the progress."""

    def progress(done: int, total: int) -> None:
        tell(f"Years run on their hours: {done} of {total}")

    inputs, series = prepare(case), read_series(case.series_files)
    tables = replay_weeks(inputs, series, plan, year)
    if all_years:
        tables |= run_years(inputs, series, plan, threads=usable_cores(), progress=progress)
    return gathered([tables], inputs, plan, year)
