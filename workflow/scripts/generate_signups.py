import numpy as np

from fairseat.paper.datasets.signups import make_signups
from fairseat.paper.experiments.inputs import save_candidates
from fairseat.simulation.rows import rows_of
from fairseat.snakemake_support.job import job

with job(snakemake):
    by_seed = [make_signups(seed) for seed in range(snakemake.params.seeds)]
    save_candidates(snakemake.output.candidates, [rows_of(ranked) for ranked, _ in by_seed])
    np.save(snakemake.output.capacities, [seats for _, seats in by_seed])
