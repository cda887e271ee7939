from fairseat.paper.experiments.tables import write_csv
from fairseat.paper.verdicts.overall import verdicts_table
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    claims, readings = read_json(snakemake.input.claims), read_json(snakemake.input.readings)
    write_csv(verdicts_table(claims, readings), snakemake.output[0])
