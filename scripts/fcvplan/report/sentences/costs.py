"""What the hydrogen costs, and which costs a case leaves out."""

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
        "stations": _is_zero(results, "delivery_cost_per_kg"),
        "fees on power": _is_zero(results, "power_charge_per_mwh"),
    }
    return [name for name, is_free in free.items() if is_free]


def zeros(results: Results) -> list[str]:
    """The parts of the net benefit that the case leaves at zero."""
    free = free_for_hydrogen(results)
    free += ["the vehicles' extra cost"] if _is_zero(results, "vehicle_cost_per_year") else []
    free += ["the gasoline saved"] if _is_zero(results, "gasoline_price_per_litre") else []
    return free


def _is_zero(results: Results, name: str) -> bool:
    return not results.inputs.yearly(name).any()
