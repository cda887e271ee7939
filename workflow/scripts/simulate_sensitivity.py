import numpy as np

from fairseat.paper.experiments.inputs import load_wishes
from fairseat.paper.experiments.runs import run_steady
from fairseat.snakemake_support.job import job

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    by_rule = (
        load_wishes(files.candidates, seats, params.top_n) for seats in np.load(files.capacities)
    )
    runs = [
        run_steady(wishes, snakemake.wildcards.strategy, params.rounds, reading=params.reading)
        for wishes in by_rule
    ]
    np.savez(snakemake.output[0], **{name: [run[name] for run in runs] for name in runs[0]})
