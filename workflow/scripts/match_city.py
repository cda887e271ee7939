from pathlib import Path

from fairseat.paper.datasets.yelp.cities import match_city, read_businesses
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    businesses = read_businesses(Path(snakemake.input.businesses), snakemake.params.aliases)
    write_json(match_city(businesses, snakemake.params.city)._asdict(), snakemake.output[0])
