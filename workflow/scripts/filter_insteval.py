from fairseat.paper.datasets import insteval
from fairseat.paper.datasets.filtering import filter_ratings
from fairseat.snakemake_support.job import job

with job(snakemake):
    ratings = insteval.load()
    filter_ratings(ratings, **snakemake.params.filter).to_parquet(snakemake.output[0])
