"""From the files that users have to the numbers that the model needs."""
