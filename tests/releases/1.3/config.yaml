study: sample
case: case
emission_costs: []
sensitivity: { enabled: false }
recommend: { by: benefit, margins: [1] }
ranges: { enabled: false }
joint: { samples: 16, sobol_samples: 0 }
scenarios:
  dear electrolysers:
    parameters: { plant_cost_per_mw: 1400000 }
