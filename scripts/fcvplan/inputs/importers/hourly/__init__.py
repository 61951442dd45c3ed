"""Bring hourly series into a case: their means in its tables, and the hours for the replay."""
