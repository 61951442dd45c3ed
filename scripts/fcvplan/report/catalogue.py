"""Which figures each stage has, and the table that each needs."""

from collections.abc import Collection

# None stands for the two headline plans. A figure may need a feature of the case instead.
FIGURES: dict[str, dict[str, str | None]] = {
    "solve": {"emission_cost_sweep": "emission_cost_sweep"},
    "sensitivity": {"adi": "adi", "adi_convergence": "adi_convergence"},
    "robust": {
        "co2": None,
        "fleet": None,
        "build": None,
        "hydrogen_cost": None,
        "map": None,
        "hydrogen_balance": "hydrogen_market",
        "cost_by_budget": "robust_sweep",
        "cost_by_risk": "robust_sweep",
        "vehicles_by_budget": "robust_sweep",
    },
    "trust": {
        "stress_test": "stress_test",
        "regret": "regret",
        "vehicle_ranges": "vehicle_ranges",
        "limits": "limits",
        "contest": "contest",
        "last_contest": "contest",
        "power_prices": "power_prices",
        "hydrogen_costs": "hydrogen_costs",
    },
    "replay": {"short_hours": "replay_hours", "spare_power": "replay_hours"},
    "joint": {"benefit_by_loss": "programme_risk", "sobol_indices": "joint_sensitivity"},
    "answer": {"costs": None},
    "report": {"hydrogen_price": "economics", "scenarios": "scenarios", "comparison": "comparison"},
}
# The stages whose figures need those plans, if only to tell whether they are one.
OF_PLANS = ("robust", "trust", "answer")
# What a stage's figures also show, if the study has it: more tables, and the paper's points.
MORE_TABLES = {"answer": ["replay"]}
WITH_PAPER = ("robust",)


def figures_of(stage: str, tables: Collection[str]) -> dict[str, str | None]:
    """The stage's figures that a study with these tables and features has."""
    return {name: table for name, table in FIGURES[stage].items() if table in (None, *tables)}
