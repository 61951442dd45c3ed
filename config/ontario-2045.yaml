# Ontario from 2026 to 2045, on hours, with building and batteries in play and all costs counted.
# Money is in CAD of 2025. docs/ontario-2045.md explains the study.
# The case names a set of defaults, so what is not set here is as in config/on-hours.yaml.
study: ontario-2045
title: Ontario
case: resources/ontario-2045

solver:
  gap: 1000000 # running this grid costs tens of billions
  time_limit_s: 3600

ranges:
  enabled: false # the search for each end of the range takes longer than the plan itself

scenarios:
  batteries serve four fifths:
    tables: { drivetrains: resources/ontario-2045/scenarios/batteries-four-fifths.csv }
  no battery vehicles:
    tables: { drivetrains: resources/ontario-2045/scenarios/batteries-none.csv }
  no CO2 storage:
    tables: { projects: resources/ontario-2045/scenarios/no-capture.csv }
  cap on CO2:
    tables: { policies: resources/ontario-2045/scenarios/co2-cap.csv }
  truck mandate:
    tables: { policies: resources/ontario-2045/scenarios/truck-mandate.csv }
  hydrogen credit:
    tables: { policies: resources/ontario-2045/scenarios/credit.csv }
  credit with hourly matching:
    tables: { policies: resources/ontario-2045/scenarios/credit-with-matching.csv }
