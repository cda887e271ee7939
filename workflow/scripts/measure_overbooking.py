import numpy as np

from fairseat.paper.experiments.overbooking import measure_overbooking
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    table = measure_overbooking(
        files.candidates, np.load(files.capacities), params.top_n, params.rounds
    )
    table.insert(0, "dataset", snakemake.wildcards.dataset)
    write_json(table.to_dict("records"), snakemake.output[0])
