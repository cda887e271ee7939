from pathlib import Path

from fairseat.paper.datasets.yelp.records import extract_businesses, extract_reviews
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    extract = extract_reviews if snakemake.params.kind == "review" else extract_businesses
    extract(Path(read_json(snakemake.input[0])["path"]), Path(snakemake.output[0]))
