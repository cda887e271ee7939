from fairseat.paper.experiments import tables
from fairseat.paper.experiments.sensitivity import collect_sensitivity
from fairseat.snakemake_support.job import job

with job(snakemake):
    table = collect_sensitivity(snakemake.input, snakemake.params.runs)
    tables.write_csv(table, snakemake.output[0])
