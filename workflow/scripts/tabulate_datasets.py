import pandas as pd

from fairseat.paper.datasets.yelp.releases import PAPER_COUNTS
from fairseat.paper.experiments import tables
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    paper = pd.DataFrame.from_dict(PAPER_COUNTS, orient="index")
    facts = pd.DataFrame(map(read_json, snakemake.input))
    tables.write_csv(facts.join(paper, on="dataset"), snakemake.output[0])
