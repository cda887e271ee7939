from pathlib import Path

from fairseat.paper.datasets.yelp.cities import largest, read_businesses
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    businesses = read_businesses(Path(snakemake.input[0]), snakemake.params.aliases)
    write_json(list(largest(businesses, snakemake.params.how_many)), snakemake.output[0])
