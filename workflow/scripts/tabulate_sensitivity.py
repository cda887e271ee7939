from fairseat.paper.experiments import tables
from fairseat.snakemake_support.job import job

with job(snakemake):
    table = tables.collect_sensitivity(snakemake.input, snakemake.params.runs)
    tables.write_csv(table, snakemake.output[0])
