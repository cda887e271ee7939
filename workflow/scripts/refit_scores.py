import pandas as pd

from fairseat.paper.datasets.prediction import Predictor, Ratings
from fairseat.paper.experiments.inputs import save_candidates
from fairseat.snakemake_support.job import job

with job(snakemake):
    ratings, params = Ratings.number(pd.read_parquet(snakemake.input[0])), snakemake.params
    fits = [Predictor(ratings, fit).top_candidates(params.top_n) for fit in range(params.fits)]
    save_candidates(snakemake.output[0], fits)
