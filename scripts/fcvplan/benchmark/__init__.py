"""Measure the Monte Carlo draws against solving the printed MILP for each."""
