from fairseat.paper.experiments.baselines import against_baselines
from fairseat.paper.experiments.tables import write_csv
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    runs = (run for path in snakemake.input for run in read_json(path))
    write_csv(against_baselines(runs), snakemake.output[0])
