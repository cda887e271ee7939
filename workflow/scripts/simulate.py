import numpy as np

from fairseat.paper.inputs import load_wishes
from fairseat.paper.job import job
from fairseat.paper.runs import run_steady

with job(snakemake):
    files, wildcards = snakemake.input, snakemake.wildcards
    wishes = load_wishes(files.candidates, np.load(files.capacities), int(wildcards.top_n))
    run = run_steady(wishes, wildcards.strategy, snakemake.params.rounds, float(wildcards.share))
    np.savez(snakemake.output[0], **run)
