"""Why a draw has no plan."""

from fcvplan.solver.settings import FAILED, INFEASIBLE, STOPPED

OUT_OF_RANGE = "out_of_range"
NO_PLAN = (INFEASIBLE, OUT_OF_RANGE, STOPPED, FAILED)
