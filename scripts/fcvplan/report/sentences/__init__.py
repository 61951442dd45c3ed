"""What the answer and the page say. Each sentence claims only what the results hold."""
