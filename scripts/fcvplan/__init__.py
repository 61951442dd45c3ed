"""Plan the fuel-cell vehicles that a grid can fuel from its off-peak hours."""
