from pathlib import Path

from fairseat.paper.datasets import own_ratings
from fairseat.paper.datasets.filtering import filter_ratings
from fairseat.snakemake_support.job import job

with job(snakemake):
    ratings = own_ratings.load(Path(snakemake.params.path), **snakemake.params.read)
    filter_ratings(ratings, **snakemake.params.filter).to_parquet(snakemake.output[0])
