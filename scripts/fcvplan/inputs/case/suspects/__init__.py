"""Warnings about inputs that are legal, but more likely slips than meant."""
