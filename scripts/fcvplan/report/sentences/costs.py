"""What the hydrogen costs, and which costs a case leaves out."""

from fcvplan.inputs.case.parameters import SCALARS, costs_of
from fcvplan.inputs.prepare.seasons import seasons
from fcvplan.report.results import Results
from fcvplan.report.wording import joined, number


def of_hydrogen(results: Results) -> str:
    summary = results.plans["recommended"].summary
    if summary["cost_per_kg"] is None:
        return ""
    charged = results.inputs.yearly("generation_co2_cost_per_t").any()
    free = free_for_hydrogen(results)
    return (
        f"Averaged over all the years, the recommended plan's hydrogen costs "
        f"{number(summary['cost_per_kg'], 2)} {results.currency} a kilogram"
        + (" before the charge for CO₂" if charged else "")
        + (f", with no cost entered for {joined(free, 'or')}." if free else ".")
    )


def free_for_hydrogen(results: Results) -> list[str]:
    """The parts of a kilogram's cost that the case leaves at zero."""
    inputs, par = results.inputs, results.inputs.parameters
    truck_costs = par.truck_cost_per_km or par.cab_cost or par.trailer_cost
    free = {
        "electrolysers": _is_zero(results, "plant_cost_per_mw"),
        "upkeep": not _is_zero(results, "plant_cost_per_mw") and not par.plant_upkeep_share,
        "tanks": len(seasons(inputs.periods)) > 1 and _is_zero(results, "storage_cost_per_kg_year"),
        "trucks": len(inputs.routes) and not truck_costs,
    }
    for name, cost in costs_of("hydrogen").items():
        if name != "plant_cost_per_mw":
            free.setdefault(cost.noun, _is_zero(results, name))
    return [name for name, is_free in free.items() if is_free]


def zeros(results: Results) -> list[str]:
    """The parts of the net benefit that the case leaves at zero."""
    others = costs_of("vehicles", "credit").items()
    free = [
        cost.noun for name, cost in others if SCALARS[name].optional and _is_zero(results, name)
    ]
    return free_for_hydrogen(results) + free


def _is_zero(results: Results, name: str) -> bool:
    return not results.inputs.yearly(name).any()
