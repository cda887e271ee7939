# Snakemake reads this on every run. Jobs that a kill cut short are simply done again.
rerun-incomplete: true
