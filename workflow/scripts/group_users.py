import pandas as pd

from fairseat.paper.datasets import insteval
from fairseat.paper.experiments.groups import most_active
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    # In the order of the ids, as the candidates are.
    ratings = pd.read_parquet(snakemake.input[0]).groupby("user").size()
    if snakemake.params.by_semester:
        groups = list(insteval.semesters()[ratings.index])
    else:
        groups = most_active(ratings.to_numpy())
    write_json(groups, snakemake.output[0])
