"""Figures, and the page that a decision maker reads."""
