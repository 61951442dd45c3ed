"""Why a draw has no plan."""

INFEASIBLE = "infeasible"
OUT_OF_RANGE = "out_of_range"
