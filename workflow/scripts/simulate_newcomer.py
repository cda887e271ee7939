import numpy as np

from fairseat.paper.experiments.inputs import load_wishes
from fairseat.paper.experiments.runs import run_newcomer
from fairseat.snakemake_support.job import job

with job(snakemake):
    files, wildcards, params = snakemake.input, snakemake.wildcards, snakemake.params
    wishes = load_wishes(files.candidates, np.load(files.capacities), int(wildcards.top_n))
    run = run_newcomer(wishes, wildcards.strategy, params.before, params.after, params.reading)
    np.savez(snakemake.output[0], **run)
