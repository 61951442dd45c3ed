"""When a solve may stop, and how it ended."""

from dataclasses import dataclass

from fcvplan.errors import SolveError

OPTIMAL = "optimal"
TIME_LIMIT = "time_limit"
NODE_LIMIT = "node_limit"
SEARCH_LIMIT = "search_limit"


@dataclass(frozen=True)
class Settings:
    """A plan is optimal within `gap` in money, or within `gap_share` of its net benefit.

    `node_limit` and `search_limit` (the MILPs of a shard) stop at the same point on every run.
    `plain` hands HiGHS the whole MILP through Pyomo, as for any other solver.
    """

    name: str = "highs"
    gap: float = 100.0
    gap_share: float = 0.001
    time_limit_s: float = 600.0
    node_limit: int | None = None
    search_limit: int | None = None
    plain: bool = False

    @property
    def direct(self) -> bool:
        return self.name == "highs" and not self.plain


@dataclass(frozen=True)
class Outcome:
    """No solution has an objective below `bound`."""

    status: str
    bound: float


def no_plan(settings: Settings, reason: object) -> SolveError:
    return SolveError(
        f"The solver {settings.name} stopped with no plan ({reason}). "
        "If it reached a limit, raise that limit or the gap."
    )
