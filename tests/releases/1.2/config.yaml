case: case
emission_costs: []
sensitivity: { enabled: false }
recommend: { by: benefit, most_chance_of_loss: 0.2, margins: [1] }
break_even: { parameters: [battery_share.car], precision: 0.1 }
joint:
  inputs:
    demand_level: { low: 0.95, high: 1.05 }
  together:
    - [urban_co2_cost_per_t, generation_co2_cost_per_t]
scenarios:
  dear stations:
    parameters: { delivery_cost_per_kg: 3 }
