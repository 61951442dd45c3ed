"""What the tables of a case mean, and their checks."""
