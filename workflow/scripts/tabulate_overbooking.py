import pandas as pd

from fairseat.paper.experiments import tables
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    rows = [row for path in snakemake.input for row in read_json(path)]
    tables.write_csv(pd.DataFrame(rows), snakemake.output[0])
