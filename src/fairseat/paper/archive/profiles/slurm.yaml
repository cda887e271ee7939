# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 50
latency-wait: 30
rerun-incomplete: true
# Most jobs take seconds, so ask after them sooner than the plugin would.
slurm-init-seconds-before-status-checks: 10
default-resources:
  runtime: 60 # minutes
  # slurm_account: your-account
  # slurm_partition: your-partition
