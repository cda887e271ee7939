from pathlib import Path

from fairseat.paper.datasets.yelp.source import obtain
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    write_json(obtain(snakemake.params.source, Path("downloads")), snakemake.output[0])
