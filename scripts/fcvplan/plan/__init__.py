"""The plan that a solution makes: its tables, their audit, and explanations."""
