"""How far a plan can be trusted, and what limits it."""
