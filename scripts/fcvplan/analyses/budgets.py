"""How likely the cost is to pass the robust objective, if `count` coefficients are independent."""

import math
from statistics import NormalDist

# Every study measures its range of good fleets by giving up this share of the net benefit.
YARDSTICK = 0.1


def violation_bound(budget: float, count: int) -> float:
    """The paper's normal approximation. A full budget cannot be passed at all."""
    return 0.0 if budget >= count else math.erfc((budget - 1) / math.sqrt(2 * count)) / 2


def budget_for_risk(risk: float, count: int) -> float:
    """The inverse of `violation_bound`."""
    return min(max(1 - NormalDist().inv_cdf(risk) * math.sqrt(count), 0.0), count)


def recommended_budget(risk: float, count: int) -> int:
    """The least whole budget that meets the risk."""
    return math.ceil(budget_for_risk(risk, count) - 1e-9)


def exact_bound(budget: float, count: int) -> float:
    """The binomial bound of Bertsimas and Sim, which the paper's bound approximates."""
    if budget >= count:
        return 0.0
    whole, fraction = divmod((budget + count) / 2, 1)
    beyond = sum(math.comb(count, k) for k in range(int(whole) + 1, count + 1))
    return beyond / 2**count + (1 - fraction) * (math.comb(count, int(whole)) / 2**count)


def swept_budgets(listed: list[float] | None, risk: float, count: int) -> list[float]:
    """Those listed, cut to a full budget, and the recommended one.

    The risk falls over a few multiples of the root of the count, so that is the default step.
    """
    if listed is None:
        listed = [*(step * math.ceil(math.sqrt(count)) for step in range(6)), count]
    return sorted({float(min(b, count)) for b in [*listed, recommended_budget(risk, count)]})
