"""Solve the model, and prove how good the solution is."""
