# Ontario from 2026 to 2045, counting the costs of electrolysers, stations and vehicles too.
# Money is in CAD of 2025. docs/ontario-2045.md explains the study.
study: ontario-2045
title: Ontario
case: resources/ontario-2045

# The values of a tonne of tailpipe CO2 to make a plan for. Each is for 2026, and then rises in step
# with the social cost of carbon. The charge for generators' CO2 stays as the case has it.
emission_costs: [100, 200, 320, 400, 500]

sensitivity:
  draws: 40
  # Charge for generators' CO2 when ranking the inputs, as the plans in the answer do.
  generation_emissions: true

robust:
  budgets: [0, 10]

regret:
  draws: 10

ranges:
  objective: [] # skip the range of fleets within 0.02 % of the plan's cost

break_even:
  parameters:
    - gasoline_price_per_litre
    - vehicle_cost_per_year
    - plant_cost_per_mw
    - delivery_cost_per_kg
    - power_charge_per_mwh
    - fcv_km_per_kg
    - fuel_price.gas

joint:
  samples: 256
  sobol_samples: 256
  inputs: # low and high are multiples of the case's value; other inputs range from 0.9 to 1.1
    # The grid operator's (IESO's) low and high forecasts: demand grows 38 % to 92 % by 2050.
    demand_growth: { distribution: triangular, low: 0.64, high: 1.3 }
    gasoline_price_per_litre: { low: 0.82, high: 1.18 } # the wholesale prices of 2019 and 2022
    # A filling station costs 1,200 to 3,000 US dollars for each kg a day of capacity.
    delivery_cost_per_kg: { low: 0.57, high: 1.43 }
    # The ranges below are assumed.
    fuel_price: { distribution: triangular, low: 0.5, high: 1.5 }
    export_price: { distribution: triangular, low: 0.5, high: 1.5 }
    import_price: { distribution: triangular, low: 0.5, high: 1.5 }
    plant_cost_per_mw: { distribution: triangular, low: 0.5, high: 1.5 }
    storage_cost_per_kg_year: { low: 0.5, high: 1.5 }
    vehicle_cost_per_year: { distribution: triangular, low: 0, high: 2 }
    fcv_fuel_economy: { low: 0.85, high: 1.15 }
    vehicle_growth: { low: 0.5, high: 1.5 }
  together: # a tonne of CO2 has the same value wherever it is emitted
    - [urban_co2_cost_per_t, generation_co2_cost_per_t]

scenarios:
  heavy trucks:
    parameters: # values of 2026; docs/ontario-2045.md gives their sources
      annual_mileage_km: 100750
      fcv_km_per_kg: 12.82
      vehicle_cost_per_year: 18060
      battery_kwh_per_km: 1.583
      gasoline_price_per_litre: 1.19 # diesel
      gasoline_co2_kg_per_litre: 2.68 # diesel
    tables:
      zones: resources/ontario-2045/scenarios/heavy-trucks-zones.csv
      vehicles: resources/ontario-2045/scenarios/heavy-trucks-vehicles.csv
      trends: resources/ontario-2045/scenarios/heavy-trucks-trends.csv
  low demand:
    tables:
      zones: resources/ontario-2045/scenarios/low-demand-zones.csv
  high demand:
    tables:
      zones: resources/ontario-2045/scenarios/high-demand-zones.csv
  cheap electrolysers:
    parameters:
      plant_cost_per_mw: 1728500 # assumed: half the case's price
  Global Adjustment:
    parameters:
      power_charge_per_mwh: 41.25 # the IESO's mean Class B rate, October 2025 to September 2026
  more wind:
    tables:
      generation: resources/ontario-2045/scenarios/more-wind-generation.csv
  no new wind:
    tables:
      generation: resources/ontario-2045/scenarios/no-new-wind-generation.csv
  exports kept:
    tables:
      interties: resources/ontario-2045/scenarios/exports-kept-interties.csv
  half the cost of carbon:
    parameters: { urban_co2_cost_per_t: 159.85, generation_co2_cost_per_t: 159.85 }
  twice the cost of carbon:
    parameters: { urban_co2_cost_per_t: 639.4, generation_co2_cost_per_t: 639.4 }
