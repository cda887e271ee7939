import pandas as pd

from fairseat.paper.datasets.prediction import Ratings, candidates_by_seed, held_out_rmse
from fairseat.paper.experiments.inputs import save_candidates
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    table, settings = pd.read_parquet(snakemake.input[0]), snakemake.params.prediction
    ratings = Ratings.number(table)
    rmse, rmse_of_mean = held_out_rmse(ratings, settings["held_out_share"])
    by_seed = candidates_by_seed(ratings, snakemake.params.seeds, settings["candidates"])
    save_candidates(snakemake.output.candidates, by_seed)
    facts = {
        "dataset": snakemake.wildcards.dataset,
        "ratings": len(table),
        "users": table["user"].nunique(),
        "services": table["service"].nunique(),
        "rmse": rmse,
        "rmse_global_mean": rmse_of_mean,
    }
    write_json(facts, snakemake.output.facts)
