import numpy as np

from fairseat.bound.satisfaction import satisfaction_bounds
from fairseat.paper.experiments.design import BOUNDS
from fairseat.paper.experiments.inputs import load_lists
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    files, params, rows = snakemake.input, snakemake.params, []
    labels = {"dataset": snakemake.wildcards.dataset, "strategy": BOUNDS, "fill": ""}
    capacities = np.load(files.capacities)[: params.seeds]
    for ranked, wishes in load_lists(files.candidates, capacities, params.top_n):
        mean, worst = satisfaction_bounds(ranked, wishes.capacities, params.top_n)
        rows.append(labels | {"satisfaction": mean, "satisfaction_worst_tenth": worst})
    write_json(rows, snakemake.output[0])
