"""What a plan changes against the same problem with no FCVs: CO2, and the cost of a kilogram."""

from typing import Any

import numpy as np
import pandas as pd

from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR, nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.plan import Tables

# Values put on CO2 and on risk, which nobody pays for hydrogen.
_NOT_MONEY = ["co2_credit", "generation_co2", "protection"]
_ON_VEHICLES = ["vehicle_cost", "gasoline_saved"]
_LEAST_KG = 1.0


def with_effects(tables: Tables, without: Tables | None, inputs: Inputs) -> pd.DataFrame:
    """The `co2` table with the plan's own share. That is empty where there is no plan `without`."""
    co2, values = tables["co2"].set_index("year"), nominal(inputs)
    added = (
        co2.emitted_t - (without["co2"].set_index("year").emitted_t if without else np.nan)
    ).round(4) + 0.0
    kg = _hydrogen_kg(tables)
    kwh = kg * inputs.parameters.hydrogen_hhv_kwh_per_kg / values["efficiency"]
    kwh_per_vehicle = inputs.yearly("battery_kwh_per_km") * values["mileage_km"]
    batteries = kwh / kwh_per_vehicle.where(kwh_per_vehicle > 0)
    t_per_vehicle = (
        values["litres_per_vehicle"] * inputs.parameters.gasoline_co2_kg_per_litre / 1000
    )
    return co2.assign(
        added_t=added,
        net_co2_t=co2.avoided_t - added,
        co2_kg_per_kg=1000 * added / kg.where(kg >= _LEAST_KG),
        battery_vehicles=batteries,
        battery_net_co2_t=batteries * t_per_vehicle - added,
    ).reset_index()


def headline_effects(tables: Tables, without: Tables | None, inputs: Inputs) -> dict[str, Any]:
    """The last year's figures, and two levelised costs: present values over discounted amounts."""
    co2, discount = tables["co2"].set_index("year"), inputs.years.set_index("year").discount
    last = ["net_co2_t", "co2_kg_per_kg", "battery_vehicles", "battery_net_co2_t"]
    found = {**co2[last].iloc[-1], "total_net_co2_t": co2.net_co2_t.sum(skipna=False)}
    found["cost_per_kg"] = found["cost_per_t_avoided"] = np.nan
    if without and (kg := _hydrogen_kg(tables) @ discount) >= _LEAST_KG:
        extra = (
            _by_part(tables).sub(_by_part(without), fill_value=0).drop(_NOT_MONEY, errors="ignore")
        )
        found["cost_per_kg"] = extra.drop(_ON_VEHICLES).sum() / kg
        if (tonnes := co2.net_co2_t @ discount) > 1e-3:
            found["cost_per_t_avoided"] = extra.sum() / tonnes
    return {name: None if np.isnan(value) else float(value) for name, value in found.items()}


def _hydrogen_kg(tables: Tables) -> pd.Series:
    return tables["plants"].groupby("year").hydrogen_t_per_day.sum() * 1000 * DAYS_PER_YEAR


def _by_part(tables: Tables) -> pd.Series:
    return tables["costs"].groupby("part").present_value.sum()
