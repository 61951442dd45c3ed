# Ontario in hindsight, with the plants that were built and the observed demand and prices.
study: ontario-observed
title: Ontario in hindsight
case: resources/ontario-observed

# At these low prices trucks pay in nearly every plan, and they make a close gap slow to prove.
solver:
  gap_share: 0.005

emission_costs: [10, 25, 50, 75, 100, 125, 150, 200]

sensitivity:
  draws: 1000

robust:
  budgets: [0, 10, 20, 30, 40, 126]

regret:
  draws: 10

ranges:
  net_benefit: []
