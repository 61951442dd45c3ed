# Every key that a study's config may have, with its default. See docs/configuration.md.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [case]
properties:
  case: { type: string, minLength: 1 }
  study: { type: [string, "null"], default: null }
  title: { type: [string, "null"], default: null }
  seed: { type: integer, minimum: 0, default: 0 }
  parameters: &parameters
    type: object
    default: {}
    additionalProperties: { type: [string, number, boolean] }
  tables: &tables
    type: object
    default: {}
    additionalProperties: { type: string }

  solver:
    type: object
    additionalProperties: false
    default: {}
    properties:
      name: { type: string, default: highs }
      gap: { type: number, minimum: 0, default: 100 }
      gap_share: { type: number, minimum: 0, maximum: 0.5, default: 0.001 }
      node_limit:
        type: [integer, string, "null"]
        pattern: ^auto$
        minimum: 1
        maximum: 2000000000
        default: auto
      time_limit_s: { type: number, exclusiveMinimum: 0, default: 600 }

  emission_costs:
    type: array
    items: { type: number, minimum: 0, maximum: 1000000 }
    default: [50, 100, 150, 200, 300, 500]

  sensitivity:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: { type: boolean, default: true }
      draws: { type: integer, minimum: 2, maximum: 1000000, default: 1000 }
      shard_size: { type: integer, minimum: 1, maximum: 10000, default: 1000 }
      perturbation: { type: number, minimum: 0, maximum: 1, default: 0.1 }
      independent: { type: boolean, default: false }
      parameters: { type: [array, "null"], minItems: 1, items: { type: string }, default: null }
      generation_emissions: { type: boolean, default: true }
      search_limit: { type: [integer, string, "null"], pattern: ^auto$, minimum: 1, default: auto }

  robust:
    type: object
    additionalProperties: false
    default: {}
    properties:
      budgets: { type: [array, "null"], items: { type: number, minimum: 0 }, default: null }
      risk: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.05 }
      deviation: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.1 }
      worst_case_parameters: { type: integer, minimum: 0, default: 2 }

  recommend:
    type: object
    additionalProperties: false
    default: {}
    properties:
      by: { type: string, enum: [budget, benefit], default: benefit }
      most_chance_of_loss: { type: number, minimum: 0, maximum: 1, default: 0.1 }
      margins:
        type: array
        items: { type: number, exclusiveMinimum: 0 }
        default: [0.25, 0.5, 1, 2]
      scenarios: { type: boolean, default: true }

  stress:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: { type: boolean, default: true }
      samples: { type: integer, minimum: 100, maximum: 10000000, default: 50000 }
      price_correlation: { type: number, minimum: 0, maximum: 1, default: 0.5 }
      distribution: { type: string, enum: [uniform, extremes], default: uniform }

  regret:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: { type: boolean, default: true }
      draws: { type: integer, minimum: 2, default: 1000 }

  ranges:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: { type: boolean, default: true }
      objective:
        type: array
        items: &share { type: number, exclusiveMinimum: 0, maximum: 1 }
        default: [0.0002]
      net_benefit: { type: array, items: *share, default: [0.01] }
      money: { type: array, items: { type: number, minimum: 1 }, default: [] }

  break_even:
    type: object
    additionalProperties: false
    default: {}
    properties:
      parameters: { type: [array, "null"], items: { type: string }, default: null }
      precision: { type: number, minimum: 1e-06, maximum: 0.5, default: 0.001 }

  binding:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: { type: boolean, default: true }
      confirm: { type: integer, minimum: 0, default: 3 }

  replay:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: { type: boolean, default: true }
      year: { type: [integer, "null"], default: null }
      shards: { type: integer, minimum: 1, maximum: 53, default: 2 }

  joint:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: { type: boolean, default: true }
      samples: { type: integer, minimum: 8, maximum: 1048576, default: 256 }
      sobol_samples:
        enum: [0, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768, 65536]
        type: integer
        default: 128
      shard_size: { type: integer, minimum: 1, maximum: 10000, default: 256 }
      spread: { type: [number, "null"], minimum: 0, exclusiveMaximum: 1, default: null }
      price_correlation: { type: number, minimum: 0, maximum: 1, default: 0.5 }
      parameters: { type: [array, "null"], minItems: 1, items: { type: string }, default: null }
      together:
        type: array
        items: { type: array, minItems: 1, items: { type: string } }
        default: []
      inputs:
        type: object
        default: {}
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            distribution: { type: string, enum: [uniform, triangular, normal] }
            low: { type: number, minimum: -100, maximum: 100 }
            high: { type: number, minimum: -100, maximum: 100 }

  scenarios:
    type: object
    maxProperties: 200
    default: {}
    additionalProperties:
      type: object
      additionalProperties: false
      default: {}
      properties:
        parameters: *parameters
        tables: *tables

  pypsa:
    type: object
    additionalProperties: false
    default: {}
    properties:
      network: { type: [string, "null"], minLength: 1, default: null }
      zones: { type: [string, "null"], default: null }
      periods: { type: [string, "null"], default: null }
      losses: { type: [boolean, "null"], default: null }
      year: { type: [integer, "null"], default: null }
      years: { type: [integer, "null"], minimum: 1, maximum: 200, default: null }
      carriers: { type: array, items: { type: string }, default: [] }
      leave_out: { type: array, items: { type: string }, default: [] }
      currency: { type: string, minLength: 1, default: EUR }

  ieso:
    type: object
    additionalProperties: false
    default: {}
    properties:
      demand_reports: { type: array, items: { type: string }, default: [] }
      price_reports: { type: array, items: { type: string }, default: [] }
      windows: { type: [object, "null"], default: null }
      import_price_ratio: { type: number, minimum: 0, default: 1.1 }
      export_price_ratio: { type: number, minimum: 0, default: 0.9 }
      allow_part_years: { type: boolean, default: false }
      carry_to: { type: [integer, "null"], minimum: 1900, maximum: 2500, default: null }

  hourly:
    type: object
    additionalProperties: false
    default: {}
    properties:
      demand: { type: [string, array, "null"], items: { type: string }, default: null }
      generation: { type: [string, array, "null"], items: { type: string }, default: null }
      prices: { type: [string, array, "null"], items: { type: string }, default: null }
      column:
        type: [array, object]
        items: { type: string }
        additionalProperties: { type: string }
        default: []
      encoding: { type: [string, "null"], default: null }
      no_header: { type: boolean, default: false }
      time_column: { type: [string, array, "null"], items: { type: string }, default: null }
      time_format: { type: [string, "null"], default: null }
      scale: { type: [number, "null"], default: null }
      by: { type: [string, "null"], default: null }
      value: { type: [string, "null"], default: null }
      unit: { type: [string, "null"], enum: [MW, kW, GW, MWh, kWh, null], default: null }
      timezone: { type: [string, "null"], default: null }
      file_timezone: { type: [string, "null"], default: null }
      dates: { type: [string, "null"], enum: [day-first, month-first, null], default: null }
      stamps: { type: [string, "null"], enum: [start, middle, end, null], default: null }
      decimal: { type: [string, "null"], enum: [point, comma, null], default: null }
      repeats: { type: [string, "null"], enum: [mean, leave-out, null], default: null }
      year: { type: [integer, "null"], minimum: 1900, maximum: 2500, default: null }
      co2:
        type: object
        default: {}
        additionalProperties: { type: number, minimum: 0, maximum: 10 }
      allow_part_years: { type: boolean, default: false }
