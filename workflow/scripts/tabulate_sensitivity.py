from fairseat.paper import tables
from fairseat.paper.job import job
from fairseat.paper.sensitivity import collect_sensitivity

with job(snakemake):
    table = collect_sensitivity(snakemake.input, snakemake.params.runs, snakemake.params.capacities)
    tables.write_csv(table, snakemake.output[0])
