from fairseat.paper.experiments.outcome_table import tabulate_outcomes
from fairseat.paper.experiments.tables import write_csv
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    runs = (run for path in snakemake.input for run in read_json(path))
    write_csv(tabulate_outcomes(runs), snakemake.output[0])
