import numpy as np

from fairseat.paper.inputs import load_wishes
from fairseat.paper.job import job
from fairseat.paper.runs import run_steady

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    by_rule = (
        load_wishes(files.candidates, seats, params.top_n) for seats in np.load(files.capacities)
    )
    runs = [run_steady(wishes, snakemake.wildcards.strategy, params.rounds) for wishes in by_rule]
    np.savez(snakemake.output[0], **{name: [run[name] for run in runs] for name in runs[0]})
