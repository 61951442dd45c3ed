# What a study takes in place of the usual defaults, if its case names a set of defaults and has
# hourly series. A plan on the hours is too slow to be made thousands of times.
# docs/configuration.md lists every key.
solver: { gap_share: 0.01 }
recommend: { margins: [1], scenarios: false }
joint: { samples: 64, shard_size: 32, sobol_samples: 0 }
emission_costs: []
sensitivity: { enabled: false }
binding: { enabled: false }
ranges: { objective: [], net_benefit: [] }
break_even:
  parameters: [] # each, such as plant_cost_per_mw, takes about as long as the rest of the study
  precision: 0.1
