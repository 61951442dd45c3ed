"""The budget of uncertainty: its risk, and the sweep over it."""
