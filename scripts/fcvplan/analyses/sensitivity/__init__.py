"""Monte Carlo draws, the ADI ranking and the worst case."""
