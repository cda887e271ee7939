import numpy as np

from fairseat.paper.datasets.capacity_rules import capacities_by_seed
from fairseat.snakemake_support.job import job

with job(snakemake):
    params = snakemake.params
    (seats,) = capacities_by_seed(snakemake.input[0], [params.capacity], params.seeds)
    np.save(snakemake.output[0], seats)
