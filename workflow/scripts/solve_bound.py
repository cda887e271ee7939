import numpy as np

from fairseat.bound.exact import bound_of
from fairseat.paper.experiments.inputs import load_wishes
from fairseat.snakemake_support.job import job

with job(snakemake):
    files, wildcards = snakemake.input, snakemake.wildcards
    wishes = load_wishes(files.candidates, np.load(files.capacities), int(wildcards.top_n))
    np.save(snakemake.output[0], list(map(bound_of, wishes)))
