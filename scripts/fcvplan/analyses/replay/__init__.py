"""Run a plan's year hour by hour."""
