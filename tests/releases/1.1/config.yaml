study: tutorial
title: A fictional island
seed: 0
parameters: {}
tables: {}
solver:
  name: highs
  gap: 100
  gap_share: 0.001
  node_limit: auto
  time_limit_s: 600
emission_costs:
- 50
- 100
- 150
- 200
- 250
- 300
sensitivity:
  draws: 50
  shard_size: 1000
  perturbation: 0.1
  independent: false
  parameters: null
  generation_emissions: true
  search_limit: auto
robust:
  budgets: null
  risk: 0.05
  deviation: 0.1
  worst_case_parameters: 2
stress:
  enabled: true
  samples: 50000
  price_correlation: 0.5
  distribution: uniform
regret:
  enabled: true
  draws: 20
ranges:
  enabled: true
  objective:
  - 0.0002
  net_benefit: []
  money: []
break_even:
  parameters:
  - vehicle_cost_per_year
  - fcv_km_per_kg
binding:
  enabled: true
  confirm: 3
replay:
  enabled: true
  year: null
  shards: 1
joint:
  enabled: true
  samples: 128
  sobol_samples: 128
  shard_size: 256
  spread: 0.1
  price_correlation: 0.5
  parameters: null
  inputs:
    urban_co2_cost_per_t:
      distribution: triangular
      low: 0.2
      high: 1.8
scenarios:
  fast transition:
    parameters:
      transition_curve: fast
    tables: {}
  zone by zone:
    parameters:
      uniform_penetration: false
    tables: {}
pypsa:
  network: null
  zones: null
  periods: null
  losses: null
  year: null
  years: null
  carriers: []
  currency: EUR
ieso:
  demand_reports: []
  price_reports: []
  windows: null
  import_price_ratio: 1.1
  export_price_ratio: 0.9
  allow_part_years: false
  carry_to: null
hourly:
  demand: null
  generation: null
  prices: null
  timezone: null
  dates: null
  stamps: null
  decimal: null
  repeats: null
  year: null
  co2: {}
  allow_part_years: false
case: case
