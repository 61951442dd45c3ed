"""The scalar inputs of a case."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """The rows of `parameters.csv`. Money is in the case's currency; rates are fractions."""

    first_year: int
    last_year: int
    currency: str
    discount_rate: float
    base_mva: float
    loss_blocks: int
    uniform_penetration: bool
    transition_curve: str
    annual_mileage_km: float
    fcv_km_per_kg: float
    hydrogen_hhv_kwh_per_kg: float
    plant_efficiency: float
    plant_efficiency_gain: float
    gasoline_co2_kg_per_litre: float
    urban_co2_cost_per_t: float
    generation_co2_cost_per_t: float
    truck_capacity_t: float
    truck_cost_per_km: float
    cab_cost: float
    cab_life_years: int
    trailer_cost: float
    trailer_life_years: int
    route_min_t_per_day: float
    route_max_t_per_day: float
    plant_cost_per_mw: float = 0.0
    plant_upkeep_share: float = 0.0
    plant_life_years: int = 20
    gasoline_price_per_litre: float = 0.0
    plant_min_load: float = 1.0
    storage_cost_per_kg_year: float = 0.0
    vehicle_cost_per_year: float = 0.0
    delivery_cost_per_kg: float = 0.0
    power_charge_per_mwh: float = 0.0
    battery_kwh_per_km: float = 0.0
