"""The one Pyomo model of grid, plants and trucks."""
