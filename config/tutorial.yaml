# A small, fictional region. docs/configuration.md lists every key.
study: tutorial
title: A fictional island
case: resources/tutorial

emission_costs: [50, 100, 200, 300]

sensitivity:
  draws: 25
  generation_emissions: true # rank the inputs of the headline plan, which pays for its CO2

regret:
  draws: 10

ranges:
  net_benefit: []

replay:
  shards: 1

joint:
  samples: 128
  sobol_samples: 128
  inputs: # factors on the case's values; the other inputs keep the default, from 0.9 to 1.1
    urban_co2_cost_per_t: { distribution: triangular, low: 0.2, high: 1.8 }

break_even:
  parameters: [vehicle_cost_per_year, fcv_km_per_kg]

scenarios:
  fast transition:
    parameters:
      transition_curve: fast
  zone by zone:
    parameters:
      uniform_penetration: false
