import pandas as pd

from fairseat.paper.datasets.prediction import Ratings, candidates_by_seed
from fairseat.paper.experiments.inputs import save_candidates
from fairseat.snakemake_support.job import job

with job(snakemake):
    ratings, params = Ratings.number(pd.read_parquet(snakemake.input[0])), snakemake.params
    save_candidates(snakemake.output[0], candidates_by_seed(ratings, params.fits, params.top_n))
