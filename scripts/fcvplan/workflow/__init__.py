"""A study as the workflow sees it: its config, its jobs and its record."""
