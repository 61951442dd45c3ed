"""Turn the hourly reports of Ontario's grid operator, the IESO, into case tables."""
