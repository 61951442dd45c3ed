"""Turn a case into the year-by-year numbers that the model reads."""
