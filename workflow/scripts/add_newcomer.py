import numpy as np

from fairseat.paper.datasets.synthetic import add_newcomer
from fairseat.paper.experiments.inputs import save_candidates
from fairseat.snakemake_support.job import job

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    lists = np.load(files.candidates)
    by_seed = zip(lists["services"], lists["scores"], np.load(files.capacities), strict=True)
    joined = [
        add_newcomer(*arrays, params.top_n, seed, params.generated)
        for seed, arrays in enumerate(by_seed)
    ]
    save_candidates(snakemake.output[0], joined)
