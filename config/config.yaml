# The paper's study of Ontario, at its full size. docs/configuration.md lists every key.
study: ontario
title: Ontario
case: resources/ontario

emission_costs: [10, 50, 75, 100, 110, 125, 150, 175, 200, 250, 300, 400, 500, 700]

sensitivity:
  draws: 1000
  perturbation: 0.1

robust:
  budgets: [0, 10, 20, 30, 40, 50, 60, 70, 126]
  risk: 0.05

stress:
  price_correlation: 0.5

scenarios:
  fast transition:
    parameters:
      transition_curve: fast
  zone by zone:
    parameters:
      uniform_penetration: false
