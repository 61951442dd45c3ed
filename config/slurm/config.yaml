# A Snakemake profile that submits the study's jobs to Slurm. See docs/clusters.md.
# Each rule states its own threads, memory and run time, and trivial rules stay local.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60 # seconds for a result to show on a shared disk
retries: 1 # for a node that fails
rerun-incomplete: true
slurm-init-seconds-before-status-checks: 10 # most jobs take seconds
# default-resources:
#   slurm_account: my-project
#   slurm_partition: short
