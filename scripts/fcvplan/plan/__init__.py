"""Solve the model, and turn its solution into checked tables."""
