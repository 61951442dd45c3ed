# Snakemake reads these defaults by itself. Any flag on the command line overrides them.
scheduler: greedy # the usual scheduler starts a solver to choose each job
rerun-incomplete: true # go on after a run that was killed
