study: tutorial
title: A fictional island
seed: 0
parameters: {}
tables: {}
solver:
  name: highs
  gap: 100
  gap_share: 0.001
  node_limit: 1000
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
  generation_emissions: false
  search_limit: 200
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
  net_benefit:
  - 0.01
  money: []
binding:
  enabled: true
  confirm: 3
scenarios:
  fast transition:
    parameters:
      transition_curve: fast
    tables: {}
  zone by zone:
    parameters:
      uniform_penetration: false
    tables: {}
ieso:
  demand_reports: []
  price_reports: []
  windows: null
  import_price_ratio: 1.1
  export_price_ratio: 0.9
  allow_part_years: false
  carry_to: null
case: case
