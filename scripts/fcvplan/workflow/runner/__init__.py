"""How Snakemake runs a study: which jobs, in which processes, and what the user is told."""
