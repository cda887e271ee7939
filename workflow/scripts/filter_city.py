from pathlib import Path

from fairseat.paper.datasets.filtering import filter_ratings
from fairseat.paper.datasets.yelp.cities import city_ratings
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    business_ids = read_json(snakemake.input.city)["business_ids"]
    ratings = city_ratings(Path(snakemake.input.reviews), business_ids)
    filter_ratings(ratings, **snakemake.params.filter).to_parquet(snakemake.output[0])
