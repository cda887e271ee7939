from fairseat.paper.experiments import tables
from fairseat.snakemake_support.job import job

with job(snakemake):
    rounds = tables.collect_runs(snakemake.input.runs, snakemake.params.runs)
    bounds = tables.collect_bounds(snakemake.input.bounds, snakemake.params.bounds)
    fast = tables.theorem_rows(rounds)
    tables.write_csv(rounds[tables.ROUNDS], snakemake.output.rounds)
    tables.write_csv(fast[tables.CONVERGENCE], snakemake.output.convergence)
    tables.write_csv(tables.summarise(rounds, bounds), snakemake.output.summary)
